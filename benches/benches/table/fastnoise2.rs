//! FastNoise2, through its C functions. It is loaded at run time, so that only `scripts/bench` compiles C++.

#![expect(unsafe_code, reason = "it calls a C library")]

use std::ffi::{CStr, c_char, c_void};

use glam::IVec3;
use libloading::Library;
use terrella_sdf::InstructionSet;

type Node = *mut c_void;

/// Calls a function of the library, with the types that `FastNoise_C.h` gives it.
macro_rules! call {
    ($library:expr, $name:ident($($value:expr => $type:ty),*) -> $result:ty) => {{
        let function = $library.get::<unsafe extern "C" fn($($type),*) -> $result>(stringify!($name).as_bytes());
        function.expect("the library has it")($($value),*)
    }};
}

/// The library, and its number for the instruction set that we use.
pub(crate) struct FastNoise2(Library, u32);

impl FastNoise2 {
    /// The library that `TERRELLA_FASTNOISE2` names, if that is set and we use AVX2 or AVX-512.
    pub(crate) fn load() -> Option<Self> {
        let path = std::env::var_os("TERRELLA_FASTNOISE2")?;
        let level = match InstructionSet::default().name().as_str() {
            "Avx512" => 1 << 9,
            "Avx2" => 1 << 8,
            _ => return None,
        };
        // SAFETY: loading it only registers its kinds of node.
        Some(Self(unsafe { Library::new(path) }.expect("the library loads"), level))
    }

    /// A node of this kind, and the kind's number.
    fn node(&self, kind: &str) -> (Node, i32) {
        let level = self.1;
        // SAFETY: each number is below the count, and the names are static strings.
        unsafe {
            let is_kind = |&id: &i32| {
                CStr::from_ptr(call!(self.0, fnGetMetadataName(id => i32) -> *const c_char))
                    .to_str()
                    == Ok(kind)
            };
            let id = (0..call!(self.0, fnGetMetadataCount() -> i32))
                .find(is_kind)
                .expect("it has that kind");
            let node = call!(self.0, fnNewFromMetadata(id => i32, level => u32) -> Node);
            assert_eq!(call!(self.0, fnGetSIMDLevel(node => Node) -> u32), level);
            (node, id)
        }
    }

    /// A function that fills a cube, given its corner, its edge and the frequency, with octaves of a `kind` of noise.
    pub(crate) fn fbm(&self, kind: &str, octaves: u8) -> impl Fn(IVec3, usize, f32) -> Vec<f32> {
        let ((fbm, id), (source, _)) = (self.node("FractalFBm"), self.node(kind));
        // SAFETY: both nodes are alive, and are never deleted. Setting 0 is checked to be the octaves.
        unsafe {
            assert_eq!(
                CStr::from_ptr(
                    call!(self.0, fnGetMetadataVariableName(id => i32, 0 => i32) -> *const c_char)
                ),
                c"Octaves"
            );
            assert!(
                call!(self.0, fnSetVariableIntEnum(fbm => Node, 0 => i32, octaves.into() => i32) -> bool)
            );
            assert!(call!(self.0, fnSetNodeLookup(fbm => Node, 0 => i32, source => Node) -> bool));
        }
        move |IVec3 { x, y, z }, edge, frequency| {
            let (mut values, edge) = (vec![0.0; edge.pow(3)], edge as i32);
            // SAFETY: `values` has room for the cube, and the range need not be asked for.
            unsafe {
                call!(self.0, fnGenUniformGrid3D(
                    fbm => Node, values.as_mut_ptr() => *mut f32, x => i32, y => i32, z => i32, edge => i32, edge => i32, edge => i32,
                    frequency => f32, 1 => i32, std::ptr::null_mut() => *mut f32
                ) -> ());
            }
            values
        }
    }
}
