//! Names the formats that whorls does not read, each with a way to convert it.

use std::path::Path;

const MATLAB: &str = "it is a MATLAB file of a version before 7.3. Save it with `save(name, '-v7.3')`, or read it with \
                      scipy.io.loadmat and write its arrays with numpy.savez";
const GZIP: &str = "it is compressed with gzip. Unpack it with gunzip";
const PICKLE: &str = "it is a pickle. Load it in Python, and write its arrays with numpy.savez";
const GRIB: &str = "it is a GRIB file. Convert it to NetCDF, such as with `cdo -f nc4 copy`";
const LEGACY_VTK: &str = "it is a legacy VTK file. Read it in Python, and write it with numpy.save";
const PYTORCH: &str = "it is a PyTorch file. Convert it in Python with numpy.savez(\"arrays.npz\", \
                       **{name: tensor.cpu().numpy() for name, tensor in torch.load(path).items()})";
const ZARR: &str = "it is a Zarr store. Convert it in Python with xarray.open_zarr(path).to_netcdf(\"field.nc\")";

/// Every Zarr store has one of these files.
const ZARR_FILES: [&str; 3] = [".zarray", ".zgroup", "zarr.json"];

/// The advice for a file, by its first bytes.
pub fn of_head(head: &[u8]) -> Option<&'static str> {
    match head {
        [0x1f, 0x8b, 8, ..] => Some(GZIP),
        // The second byte is the version of the protocol.
        [0x80, 2..=5, ..] => Some(PICKLE),
        _ if head.starts_with(b"MATLAB 5.0") => Some(MATLAB),
        _ if head.starts_with(b"GRIB") => Some(GRIB),
        _ if head.starts_with(b"# vtk") => Some(LEGACY_VTK),
        _ => None,
    }
}

/// The advice for a zip archive, by the names of its members.
pub fn of_archive<'a>(names: impl Iterator<Item = &'a str>) -> Option<&'static str> {
    for name in names {
        let file_name = name.rsplit('/').next().unwrap_or(name);
        if file_name == "data.pkl" {
            return Some(PYTORCH);
        }
        if ZARR_FILES.contains(&file_name) {
            return Some(ZARR);
        }
    }
    None
}

/// The advice for a folder, by the files in it.
pub fn of_folder(folder: &Path) -> Option<&'static str> {
    ZARR_FILES.iter().any(|name| folder.join(name).exists()).then_some(ZARR)
}

/// Whether an archive's member is one that macOS adds beside each real one.
pub fn is_litter(name: &str) -> bool {
    name.split('/').any(|part| part == "__MACOSX" || part.starts_with("._"))
}
