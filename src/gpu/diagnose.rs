//! Tells why a machine shows no GPU, and the cure.

use super::nvidia::{self, DESKTOP_DRIVER, HEADLESS_DRIVER};
use super::system::{DRIVER_VARIABLES, System, VULKAN_MANIFESTS, entries};

const OUTSIDE_LINUX: &str = "Install the current driver from the GPU's vendor, and unset WGPU_BACKEND if it is set.";
const IN_WSL: &str =
    "This is WSL2, whose Vulkan driver is not compliant, so wgpu hides it. Build and run whorls on Windows itself.";
const NO_LOADER: &str = "The Vulkan loader is missing. Install libvulkan1 (Debian, Ubuntu) or vulkan-loader (Fedora).";
const NO_MANIFEST: &str = "No Vulkan driver manifest is installed. Install mesa-vulkan-drivers for AMD, Intel or the \
                           CPU, or NVIDIA's driver with its graphics libraries.";
const NO_GRAPHICS_CAPABILITY: &str = "The container has an NVIDIA GPU without the `graphics` capability, which Vulkan \
                                      needs. Start it with -e NVIDIA_DRIVER_CAPABILITIES=graphics,compute,utility.";
const NO_DEVICE_FILE: &str = "No GPU is visible under /dev. In a container pass --gpus all (NVIDIA) or --device \
                              /dev/dri (AMD, Intel); under Slurm ask for one with --gpus=1.";
const UNKNOWN_CAUSE: &str =
    "The Vulkan driver did not load. Run `VK_LOADER_DEBUG=error RUST_LOG=info whorls devices` to see why.";

/// The likely causes on this machine, a line each.
pub fn advice() -> String {
    let mut found = if cfg!(target_os = "linux") { causes(System::this_one()) } else { vec![OUTSIDE_LINUX.to_owned()] };
    // A program with threads of its own has not had them set.
    for (name, value) in nvidia::variables() {
        found.push(format!("For NVIDIA's driver, set {name}={} before this program starts.", value.display()));
    }
    let lines: Vec<String> = found.iter().map(|cause| format!("- {cause}")).collect();
    lines.join("\n")
}

/// The likely causes on Linux.
fn causes(system: System) -> Vec<String> {
    if system.root.join("dev/dxg").exists() {
        return vec![IN_WSL.to_owned()];
    }
    let mut found = faults_of_variables(system);
    if system.library("libvulkan.so.1").is_none() {
        found.push(NO_LOADER.to_owned());
    }
    let has_nvidia_card = nvidia::has_card(system);
    if has_nvidia_card {
        if let Some(cause) = nvidia_cause(system) {
            found.push(cause);
        }
    } else if system.manifests(VULKAN_MANIFESTS).is_empty() {
        found.push(NO_MANIFEST.to_owned());
    }
    let render_nodes = entries(&system.root.join("dev/dri"), "renderD");
    for node in &render_nodes {
        if std::fs::File::options().read(true).write(true).open(node).is_err() {
            found.push(format!(
                "The render node {} cannot be opened. Run `sudo usermod -aG render $USER` and log in again, or start \
                 the container with --group-add.",
                node.display()
            ));
        }
    }
    if render_nodes.is_empty() && !has_nvidia_card {
        found.push(NO_DEVICE_FILE.to_owned());
    }
    if found.is_empty() {
        found.push(UNKNOWN_CAUSE.to_owned());
    }
    found
}

/// What is wrong with the variables that choose a backend or a driver.
fn faults_of_variables(system: System) -> Vec<String> {
    let mut found = Vec::new();
    if let Some(backend) = system.variable("WGPU_BACKEND")
        && !backend.to_lowercase().contains("vulkan")
    {
        found.push(format!("WGPU_BACKEND={backend} narrows the search. Unset it."));
    }
    for name in DRIVER_VARIABLES {
        let Some(list) = system.variable(name) else { continue };
        let paths = system.paths_in(name);
        let leads_to_card = nvidia::has_card(system) && paths.iter().any(|path| nvidia::is_manifest(path));
        if let Some(absent) = paths.iter().find(|path| !path.exists()) {
            found.push(format!("{name} names {}, which does not exist. Correct it, or unset it.", absent.display()));
        } else if !leads_to_card {
            found.push(format!("{name}={list} narrows the search. Unset it."));
        }
    }
    found
}

/// Whether this is a container that NVIDIA's runtime has given only some of the driver's libraries.
fn lacks_graphics_capability(system: System) -> bool {
    let Some(granted) = system.variable("NVIDIA_DRIVER_CAPABILITIES") else { return false };
    !granted.split(',').any(|capability| matches!(capability.trim(), "graphics" | "all"))
}

/// Why the driver of an NVIDIA card does not load.
fn nvidia_cause(system: System) -> Option<String> {
    let Some(driver) = nvidia::driver(system) else {
        if lacks_graphics_capability(system) {
            return Some(NO_GRAPHICS_CAPABILITY.to_owned());
        }
        return Some(format!(
            "There is an NVIDIA GPU but no {HEADLESS_DRIVER}. Install the driver's graphics part (libnvidia-gl), or \
             in a container grant the `graphics` capability."
        ));
    };
    if system.library(HEADLESS_DRIVER).is_none() && system.library(DESKTOP_DRIVER).is_none() {
        let folder = driver.parent()?.display();
        return Some(format!("NVIDIA's driver cannot find its own libraries. Add {folder} to LD_LIBRARY_PATH."));
    }
    let (libraries, packages): (Vec<&str>, Vec<&str>) = nvidia::missing_libraries(system).into_iter().unzip();
    if libraries.is_empty() {
        return None;
    }
    let libraries = libraries.join(" and ");
    let packages = packages.join(" and ");
    Some(format!("NVIDIA's driver needs {libraries}. On Debian or Ubuntu, install {packages}."))
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    const LOADER: &str = "usr/lib64/libvulkan.so.1";
    const CARD: &str = "dev/nvidia0";
    const NODE: &str = "dev/dri/renderD128";
    const MESA: &str = "usr/share/vulkan/icd.d/radeon_icd.json";
    const MANIFEST: &str = "usr/local/nvidia/share/vulkan/icd.d/nvidia_icd.json";
    const DRIVER: &str = "usr/lib/libGLX_nvidia.so.0";
    const EGL: &str = "lib/libEGL.so.1";
    const X11: &str = "lib/libX11.so.6";
    const XEXT: &str = "lib/libXext.so.6";

    /// Checks that a machine with these files and this one variable has just one cause, which has the expected words.
    /// In the variable, `ROOT` stands for the root of that machine.
    fn check(files: &[&str], setting: &str, expected: &str) {
        let empty_files: Vec<_> = files.iter().map(|&file| (file, "")).collect();
        let root = crate::testing::tree(&empty_files);
        let setting = setting.replace("ROOT", root.path().to_str().unwrap());
        let environment = |name: &str| setting.strip_prefix(&format!("{name}=")).map(str::to_owned);
        let found = causes(System { root: root.path(), environment: &environment });
        assert_eq!(found.len(), 1, "{files:?}: {found:?}");
        assert!(found[0].contains(expected), "{files:?}: {found:?}");
    }

    #[test]
    fn each_fault_of_the_system_is_recognised_alone() {
        check(&[MANIFEST, CARD, DRIVER, EGL, X11, XEXT], "", "loader is missing");
        check(&[LOADER, NODE], "", "No Vulkan driver manifest");
        // A folder in the node's place cannot be opened, even by root.
        check(&[LOADER, MESA, "dev/dri/renderD128/blocked"], "", "render node");
        check(&[LOADER, MESA, "dev/dxg"], "", "on Windows itself");
        check(&[LOADER, MESA], "", "No GPU is visible");
        check(&[LOADER, CARD, DRIVER, EGL, X11, XEXT], "NVIDIA_DRIVER_CAPABILITIES=all", "VK_LOADER_DEBUG");
    }

    #[test]
    fn each_fault_of_nvidias_driver_is_recognised_alone() {
        check(&[LOADER, MESA, CARD], "NVIDIA_DRIVER_CAPABILITIES=compute,utility", "`graphics` capability, which");
        check(&[LOADER, MESA, CARD], "", "no libEGL_nvidia.so.0");
        check(&[LOADER, CARD, DRIVER, X11, XEXT], "", "needs libEGL.so.1. On Debian or Ubuntu, install libegl1.");
        check(&[LOADER, CARD, DRIVER, EGL, X11], "", "needs libXext.so.6");
        check(&[LOADER, CARD, "usr/local/nvidia/lib64/libEGL_nvidia.so.0"], "", "nvidia/lib64 to LD_LIBRARY_PATH");
    }

    #[test]
    fn a_variable_is_blamed_only_if_it_hides_the_driver() {
        // Here the variable is a part of the cure.
        check(&[LOADER, CARD, DRIVER, MANIFEST, X11, XEXT], &format!("VK_DRIVER_FILES=ROOT/{MANIFEST}"), "libegl1");

        let only_mesa = format!("VK_DRIVER_FILES=ROOT/{MESA}");
        check(&[LOADER, MESA, CARD, DRIVER, EGL, X11, XEXT], &only_mesa, "narrows the search");
        check(&[LOADER, MESA, NODE], "VK_ICD_FILENAMES=absent.json", "absent.json, which does not exist");
        check(&[LOADER, MESA, NODE], "WGPU_BACKEND=gl", "WGPU_BACKEND=gl narrows");
    }
}
