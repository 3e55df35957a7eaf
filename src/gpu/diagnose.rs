//! Tells why a machine shows no GPU, and the cure.

use super::nvidia;
use super::system::{DRIVER_VARIABLES, System, entries};

/// The likely causes on this machine, a line each.
pub fn advice() -> String {
    let mut found = if cfg!(target_os = "linux") {
        causes(System::this_one())
    } else {
        vec!["Install the current driver from the GPU's vendor, and unset WGPU_BACKEND if it is set.".to_owned()]
    };
    // A program with threads of its own has not had them set.
    for (name, value) in nvidia::variables() {
        found.push(format!("For NVIDIA's driver, set {name}={} before this program starts.", value.display()));
    }
    found.iter().map(|cause| format!("- {cause}")).collect::<Vec<_>>().join("\n")
}

/// What is wrong with the variables that choose a backend or a driver.
fn choices(system: System) -> Vec<String> {
    let mut found = Vec::new();
    if let Some(backend) = (system.variable)("WGPU_BACKEND").filter(|name| !name.to_lowercase().contains("vulkan")) {
        found.push(format!("WGPU_BACKEND={backend} narrows the search. Unset it."));
    }
    for name in DRIVER_VARIABLES {
        let Some(list) = (system.variable)(name) else { continue };
        let paths = system.paths_in(name);
        if let Some(absent) = paths.iter().find(|path| !path.exists()) {
            found.push(format!("{name} names {}, which does not exist. Correct it, or unset it.", absent.display()));
        } else if !(nvidia::has_card(system) && paths.iter().any(|path| nvidia::is_manifest(path))) {
            found.push(format!("{name}={list} narrows the search. Unset it."));
        }
    }
    found
}

/// Why the driver of an NVIDIA card does not load.
fn nvidia_cause(system: System) -> Option<String> {
    let granted = |list: &str| list.split(',').any(|capability| matches!(capability.trim(), "graphics" | "all"));
    let names = [nvidia::HEADLESS_DRIVER, nvidia::DESKTOP_DRIVER];
    let Some(driver) = names.iter().find_map(|name| nvidia::driver(system, name)) else {
        return Some(match (system.variable)("NVIDIA_DRIVER_CAPABILITIES").is_some_and(|list| !granted(&list)) {
            true => {
                "The container has an NVIDIA GPU without the `graphics` capability, which Vulkan needs. Start it with \
                     -e NVIDIA_DRIVER_CAPABILITIES=graphics,compute,utility."
                    .to_owned()
            }
            false => format!(
                "There is an NVIDIA GPU but no {}. Install the driver's graphics part (libnvidia-gl), or in a container grant \
                 the `graphics` capability.",
                nvidia::HEADLESS_DRIVER
            ),
        });
    };
    if names.iter().all(|name| system.library(name).is_none()) {
        return Some(format!(
            "NVIDIA's driver cannot find its own libraries. Add {} to LD_LIBRARY_PATH.",
            driver.parent()?.display()
        ));
    }
    let (libraries, packages): (Vec<&str>, Vec<&str>) = nvidia::missing_libraries(system).into_iter().unzip();
    (!libraries.is_empty()).then(|| {
        format!(
            "NVIDIA's driver needs {}. On Debian or Ubuntu, install {}.",
            libraries.join(" and "),
            packages.join(" and ")
        )
    })
}

fn causes(system: System) -> Vec<String> {
    if system.root.join("dev/dxg").exists() {
        return vec![
            "This is WSL2, whose Vulkan driver is not compliant, so wgpu hides it. Build and run whorls on Windows itself.".into(),
        ];
    }
    let nodes = entries(&system.root.join("dev/dri"), "renderD");
    let mut found = choices(system);
    if system.library("libvulkan.so.1").is_none() {
        found.push(
            "The Vulkan loader is missing. Install libvulkan1 (Debian, Ubuntu) or vulkan-loader (Fedora).".into(),
        );
    }
    if nvidia::has_card(system) {
        found.extend(nvidia_cause(system));
    } else if system.manifests("vulkan/icd.d").is_empty() {
        found.push(
            "No Vulkan driver manifest is installed. Install mesa-vulkan-drivers for AMD, Intel or the CPU, or \
             NVIDIA's driver with its graphics libraries."
                .into(),
        );
    }
    for node in nodes.iter().filter(|node| std::fs::File::options().read(true).write(true).open(node).is_err()) {
        found.push(format!(
            "The render node {} cannot be opened. Run `sudo usermod -aG render $USER` and log in again, or start \
             the container with --group-add.",
            node.display()
        ));
    }
    if nodes.is_empty() && !nvidia::has_card(system) {
        found.push(
            "No GPU is visible under /dev. In a container pass --gpus all (NVIDIA) or --device /dev/dri (AMD, \
             Intel); under Slurm ask for one with --gpus=1."
                .into(),
        );
    }
    if found.is_empty() {
        found.push(
            "The Vulkan driver did not load. Run `VK_LOADER_DEBUG=error RUST_LOG=info whorls devices` to see why."
                .into(),
        );
    }
    found
}

#[cfg(all(test, unix))]
#[test]
fn each_cause_is_recognised_alone() {
    let loader = "usr/lib64/libvulkan.so.1";
    let card = "dev/nvidia0";
    let mesa = "usr/share/vulkan/icd.d/radeon_icd.json";
    let manifest = "usr/local/nvidia/share/vulkan/icd.d/nvidia_icd.json";
    let driver = "usr/lib/libGLX_nvidia.so.0";
    let [egl, x11, xext] = ["lib/libEGL.so.1", "lib/libX11.so.6", "lib/libXext.so.6"];
    let machines: [(&[&str], &str, &str); 15] = [
        (&[manifest, card, driver, egl, x11, xext], "", "loader is missing"),
        (&[loader, "dev/dri/renderD128"], "", "No Vulkan driver manifest"),
        (&[loader, mesa, card], "NVIDIA_DRIVER_CAPABILITIES=compute,utility", "`graphics` capability, which"),
        (&[loader, mesa, card], "", "no libEGL_nvidia.so.0"),
        (&[loader, card, driver, x11, xext], "", "needs libEGL.so.1. On Debian or Ubuntu, install libegl1."),
        (&[loader, card, driver, egl, x11], "", "needs libXext.so.6"),
        (&[loader, card, "usr/local/nvidia/lib64/libEGL_nvidia.so.0"], "", "nvidia/lib64 to LD_LIBRARY_PATH"),
        // Here the variable is a part of the cure, and must not be blamed.
        (&[loader, card, driver, manifest, x11, xext], &format!("VK_DRIVER_FILES=ROOT/{manifest}"), "libegl1"),
        (&[loader, mesa, card, driver, egl, x11, xext], &format!("VK_DRIVER_FILES=ROOT/{mesa}"), "narrows the search"),
        (&[loader, mesa, "dev/dri/renderD128"], "VK_ICD_FILENAMES=absent.json", "absent.json, which does not exist"),
        (&[loader, mesa, "dev/dri/renderD128"], "WGPU_BACKEND=gl", "WGPU_BACKEND=gl narrows"),
        // A folder in the node's place cannot be opened, even by root.
        (&[loader, mesa, "dev/dri/renderD128/blocked"], "", "render node"),
        (&[loader, mesa, "dev/dxg"], "", "on Windows itself"),
        (&[loader, mesa], "", "No GPU is visible"),
        (&[loader, card, driver, egl, x11, xext], "NVIDIA_DRIVER_CAPABILITIES=all", "VK_LOADER_DEBUG"),
    ];
    for (files, setting, expected) in machines {
        let root = crate::testing::tree(&files.iter().map(|file| (*file, "")).collect::<Vec<_>>());
        let setting = setting.replace("ROOT", root.path().to_str().unwrap());
        let variable = |name: &str| setting.strip_prefix(&format!("{name}=")).map(str::to_owned);
        let found = causes(System { root: root.path(), variable: &variable });
        assert!(found.len() == 1 && found[0].contains(expected), "{files:?}: {found:?}");
    }
}
