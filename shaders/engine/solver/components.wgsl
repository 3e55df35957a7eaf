// One quad for each component of a vector.
alias Components = mat3x4<real>;
