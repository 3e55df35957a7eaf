//! What whorls offers and how it reads a case: the catalogue, the schema, the devices and the kernels.
