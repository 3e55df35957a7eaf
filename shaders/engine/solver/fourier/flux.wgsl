// A flux T at one point: (T11, T22, T33) and (T12, T13, T23). A term gives it for that point.
alias Site = vec3u;

struct Flux {
    normal: Vector,
    shear: Vector,
}

fn plus(a: Flux, b: Flux) -> Flux {
    return Flux(a.normal + b.normal, a.shear + b.shear);
}

// The flux of a scalar at `here`. The slope leaves out the mean gradient.
alias Transport = Vector;

struct ScalarSite {
    index: u32,
    value: real,
    slope: Vector,
}
