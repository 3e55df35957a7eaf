//! Structs that the host and the kernels both read.

pub trait InWgsl {
    fn type_name() -> String;
}

macro_rules! in_wgsl {
    ($($rust:ty => $wgsl:literal),*) => {
        $(impl InWgsl for $rust {
            fn type_name() -> String {
                $wgsl.to_owned()
            }
        })*
    };
}
in_wgsl!(u32 => "u32", f32 => "f32", u64 => "vec2u", f64 => "real");

impl<T: InWgsl, const COUNT: usize> InWgsl for [T; COUNT] {
    fn type_name() -> String {
        format!("array<{}, {COUNT}>", T::type_name())
    }
}

/// Declares a struct once for both languages.
macro_rules! shared_struct {
    ($(#[$about:meta])* $name:ident { $($(#[$note:meta])* $field:ident: $kind:ty,)* }) => {
        $(#[$about])*
        #[repr(C)]
        #[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
        pub struct $name { $($(#[$note])* pub $field: $kind,)* }

        impl $name {
            /// Its members as WGSL declares them.
            pub fn wgsl_members() -> String {
                use $crate::engine::shared_struct::InWgsl;
                [$(format!("{}: {}, ", stringify!($field), <$kind>::type_name())),*].concat()
            }
        }
    };
}

pub(super) use shared_struct;

/// The members of such a struct, if all are reals.
pub fn reals_of(shared: &impl bytemuck::Pod) -> Vec<f64> {
    bytemuck::cast_slice(std::slice::from_ref(shared)).to_vec()
}
