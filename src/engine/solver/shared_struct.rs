//! Structs that the host and the kernels both read.

pub trait InWgsl {
    const NAME: &str;
}

macro_rules! in_wgsl {
    ($($rust:ty => $wgsl:literal),*) => { $(impl InWgsl for $rust { const NAME: &str = $wgsl; })* };
}
in_wgsl!(u32 => "u32", f32 => "f32", u64 => "vec2u", f64 => "real", [f64; 16] => "array<real, 16>");
in_wgsl!([f64; 4] => "array<real, 4>", [[f64; 3]; 4] => "array<array<real, 3>, 4>");
in_wgsl!([f64; 3] => "array<real, 3>", [f64; 2] => "array<real, 2>", [[f64; 2]; 5] => "array<array<real, 2>, 5>");

/// Declares a struct once for both languages.
macro_rules! shared_struct {
    ($(#[$about:meta])* $name:ident { $($(#[$note:meta])* $field:ident: $kind:ty,)* }) => {
        $(#[$about])*
        #[repr(C)]
        #[derive(Clone, Copy, Debug, Default, Pod, Zeroable, Serialize, Deserialize)]
        #[serde(default)]
        pub struct $name { $($(#[$note])* pub $field: $kind,)* }

        impl $name {
            fn wgsl_members() -> String {
                [$(format!("{}: {}, ", stringify!($field), <$kind>::NAME)),*].concat()
            }
        }
    };
}

pub(super) use shared_struct;
