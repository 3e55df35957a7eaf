//! Names the formats that whorls does not read, each with a way to convert it.

use std::path::Path;

const ZARR: &str = "it is a Zarr store. Convert it in Python with xarray.open_zarr(path).to_netcdf(\"field.nc\")";
const ZARR_MARKS: [&str; 3] = [".zarray", ".zgroup", "zarr.json"];

/// By a file's first bytes.
pub fn of_head(head: &[u8]) -> Option<&'static str> {
    match head {
        _ if head.starts_with(b"MATLAB 5.0") => Some(
            "it is a MATLAB file of a version before 7.3. Save it with `save(name, '-v7.3')`, or read it with \
             scipy.io.loadmat and write its arrays with numpy.savez",
        ),
        [0x1f, 0x8b, 8, ..] => Some("it is compressed with gzip. Unpack it with gunzip"),
        [0x80, 2..=5, ..] => Some("it is a pickle. Load it in Python, and write its arrays with numpy.savez"),
        _ if head.starts_with(b"GRIB") => {
            Some("it is a GRIB file. Convert it to NetCDF, such as with `cdo -f nc4 copy`")
        }
        _ if head.starts_with(b"# vtk") => {
            Some("it is a legacy VTK file. Read it in Python, and write it with numpy.save")
        }
        _ => None,
    }
}

/// By the names in a zip archive.
pub fn of_archive<'a>(mut names: impl Iterator<Item = &'a str>) -> Option<&'static str> {
    names.find_map(|name| match name.rsplit('/').next()? {
        "data.pkl" => Some(
            "it is a PyTorch file. Convert it in Python with numpy.savez(\"arrays.npz\", **{name: tensor.cpu().numpy() for \
             name, tensor in torch.load(path).items()})",
        ),
        leaf => ZARR_MARKS.contains(&leaf).then_some(ZARR),
    })
}

pub fn of_folder(folder: &Path) -> Option<&'static str> {
    ZARR_MARKS.iter().any(|mark| folder.join(mark).exists()).then_some(ZARR)
}

/// Whether an archive's member is one that macOS adds beside each real one.
pub fn is_litter(name: &str) -> bool {
    name.split('/').any(|part| part == "__MACOSX" || part.starts_with("._"))
}
