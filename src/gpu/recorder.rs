//! Records kernels into sequences of dispatches, without a device.

use std::collections::HashMap;

use super::array::{Array, Layout, Pool, Shape};
use super::fields::Fields;
use super::kernel::{Access, Binding, Domain, GROUPS_A_ROW, Kernel};
use super::program::{Code, Dispatch, FIRST_ITEM, JOB_WORDS, Job, MOST_BINDINGS, Program, Resource, Sequence, Shader};
use super::source::literal;
use super::target::Target;
use super::tuning::Style;
use crate::error::{Error, Result};

/// How many different workgroup counts the optional dispatches of one program may have.
const LAUNCH_SLOTS: usize = 64;

/// A kernel that another library compiled, with (binding number, array, access) for its buffers.
#[cfg(feature = "vkfft")]
pub struct Foreign {
    pub name: String,
    pub spirv: Vec<u32>,
    pub buffers: Vec<(u32, Array, Access)>,
    pub groups: [u32; 3],
}

pub struct Recorder {
    program: Program,
    known: HashMap<Code, usize>,
    launch_groups: Vec<[u32; 2]>,
    gates: Array,
    gate: u32,
    optional: bool,
    failure: Option<Error>,
}

/// A job that begins with these words.
fn job(words: &[u32]) -> Job {
    std::array::from_fn(|index| words.get(index).copied().unwrap_or(0))
}

impl Recorder {
    pub fn new(target: Target) -> Self {
        let mut pool = Pool::default();
        let mut raw = |element, bytes| {
            Array::new(Shape::new([0; 3], 0), pool.lasting(bytes, 1, false), Layout::Raw(element), None)
        };
        let (gates, launches) = (raw("u32", 4 * u64::from(target.members)), raw("vec4u", 16 * LAUNCH_SLOTS as u64));
        let program = Program { target, pool, shaders: Vec::new(), dispatches: Vec::new(), launches };
        let (known, launch_groups) = (HashMap::new(), Vec::new());
        Self { program, known, launch_groups, gates, gate: 0, optional: false, failure: None }
    }

    pub fn target(&self) -> Target {
        self.program.target
    }

    /// Notes that the work cannot be planned. `finish` returns the first such error.
    pub fn fail(&mut self, error: Error) {
        self.failure.get_or_insert(error);
    }

    pub fn finish(mut self) -> Result<Program> {
        let launches: Vec<[u32; 4]> = self.launch_groups.iter().map(|&[x, y]| [x, y, 0, 0]).collect();
        self.program.pool.storages[self.program.launches.storage].contents =
            Some(bytemuck::cast_slice(&launches).to_vec());
        self.program.pool.pack();
        self.failure.map_or(Ok(self.program), Err)
    }

    fn allocate(&mut self, shape: Shape, layout: Layout, scratch: bool) -> Array {
        let target = self.target();
        let buffers = if layout == Layout::Slabs { target.slabs } else { 1 };
        let planes = u64::from(shape.planes.div_ceil(buffers)) * u64::from(target.members);
        let bytes = (shape.plane_quads() * target.quad_bytes()).saturating_mul(planes);
        if scratch {
            let (storage, lease) = self.program.pool.lend(bytes, buffers, target.textures);
            Array::new(shape, storage, layout, Some(lease))
        } else {
            Array::new(shape, self.program.pool.lasting(bytes, buffers, target.textures), layout, None)
        }
    }

    /// A field that starts as zeros and keeps its values between sequences.
    pub fn lasting(&mut self, shape: Shape) -> Array {
        self.allocate(shape, Layout::Slabs, false)
    }

    /// A field whose memory returns to the pool when its last handle is dropped.
    pub fn scratch(&mut self, shape: Shape) -> Array {
        self.allocate(shape, Layout::Slabs, true)
    }

    /// As `lasting`, with these fields.
    pub fn lasting_fields(&mut self, size: [u32; 3], fields: impl Into<Fields>) -> Array {
        let fields = fields.into();
        self.lasting(Shape::new(size, fields.count())).named(fields)
    }

    /// As `scratch`, with these fields.
    pub fn scratch_fields(&mut self, size: [u32; 3], fields: impl Into<Fields>) -> Array {
        let fields = fields.into();
        self.scratch(Shape::new(size, fields.count())).named(fields)
    }

    /// A lasting array that is never cut into slabs.
    pub fn small(&mut self, shape: Shape) -> Array {
        self.allocate(shape, Layout::Whole, false)
    }

    pub fn small_scratch(&mut self, shape: Shape) -> Array {
        self.allocate(shape, Layout::Whole, true)
    }

    /// A buffer of `element`s that kernels index themselves. With `contents`, equal buffers are shared.
    pub fn raw(&mut self, element: &'static str, bytes: u64, contents: Option<Vec<u8>>) -> Array {
        let pool = &mut self.program.pool;
        let storage = match contents {
            Some(contents) => pool.constant(bytes.next_multiple_of(32), false, contents),
            None => pool.lasting(bytes.next_multiple_of(32), 1, false),
        };
        Array::new(Shape::new([0; 3], 0), storage, Layout::Raw(element), None)
    }

    pub fn raw_scratch(&mut self, element: &'static str, bytes: u64) -> Array {
        let (storage, lease) = self.program.pool.lend(bytes.next_multiple_of(32), 1, false);
        Array::new(Shape::new([0; 3], 0), storage, Layout::Raw(element), Some(lease))
    }

    /// Constant quads, the same for every member. A kernel that binds them as `a` calls `a_at(index)`.
    pub fn table(&mut self, quads: &[[f64; 4]]) -> Array {
        if quads.len() <= 2 {
            let entries: Vec<String> =
                quads.iter().map(|quad| format!("Quad({})", quad.map(literal).join(", "))).collect();
            return Array {
                layout: Layout::Inline(format!("array<Quad, {}>({})", quads.len(), entries.join(", "))),
                ..self.gates()
            };
        }
        let (target, count) = (self.target(), quads.len() as u64);
        let storage = self.program.pool.constant(
            count * target.quad_bytes(),
            target.textures,
            target.precision.encode(quads.as_flattened()),
        );
        Array::new(Shape::new([0; 3], 0), storage, Layout::Table, None)
    }

    /// One word a member. A gated kernel skips the members in whose word a bit of its gate is clear.
    pub fn gates(&self) -> Array {
        self.gates.clone()
    }

    pub fn sequence<T>(&mut self, record: impl FnOnce(&mut Self) -> T) -> (Sequence, T) {
        let first = self.program.dispatches.len();
        let value = record(self);
        (Sequence(first..self.program.dispatches.len()), value)
    }

    /// From here on, kernels run only for the members with every bit of `gate` set.
    pub fn set_gate(&mut self, gate: u32) {
        self.gate = gate;
    }

    /// Records kernels that run only for the members with every bit of `gate` set.
    pub fn gated<T>(&mut self, gate: u32, record: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.gate;
        self.gate |= gate;
        let value = record(self);
        self.gate = outer;
        value
    }

    /// As `gated`, and the device does not even launch the kernels when no member has the gate open.
    /// `Foreign` kernels know no gates, and are launched all the same.
    pub fn optional(&mut self, gate: u32, record: impl FnOnce(&mut Self)) {
        let kernel = Kernel::new("gpu/launch").uint("MEMBERS", self.target().members);
        let kernel = kernel.words(&[self.gate | gate]).updates("launches", &self.program.launches);
        let outer = std::mem::take(&mut self.gate);
        self.dispatch(kernel, Domain::items(LAUNCH_SLOTS as u32));
        (self.gate, self.optional) = (outer, true);
        self.gated(gate, record);
        self.optional = false;
    }

    /// Runs a kernel on each slab in turn. One that needs every plane binds all slabs at once, and where the device has
    /// too few bindings for that, it gets a copy of some rows of each.
    pub fn dispatch(&mut self, kernel: Kernel, domain: Domain) {
        let (target, kernel) = (self.target(), self.completed(kernel));
        let fields: Vec<_> = kernel.bindings.iter().filter(|binding| binding.array.layout == Layout::Slabs).collect();
        let slabs = if fields.is_empty() { 1 } else { target.slabs };
        let spanning = kernel.bindings.len() as u32 + fields.len() as u32 * (slabs - 1);
        if domain.by_rows && slabs > 1 && target.style == Style::Gpu && spanning <= target.buffers {
            let domain = Domain { spans_slabs: true, ..domain };
            let each = |binding: &Binding| {
                (0..binding.buffers(domain, &target)).map(|slab| (binding.array.storage, slab)).collect::<Vec<_>>()
            };
            let (shader, buffers) = (self.shader(&kernel, domain), kernel.bindings.iter().flat_map(each).collect());
            return self.push(&kernel, shader, domain, [0, domain.extent()], buffers);
        }
        let (shader, layers, mut windows) = (self.shader(&kernel, domain), domain.extent().div_ceil(slabs), Vec::new());
        for binding in fields.iter().filter(|_| domain.by_rows && slabs > 1) {
            windows.push((binding, self.small_scratch(Shape { rows: layers, ..binding.array.shape })));
        }
        for slab in 0..domain.extent().div_ceil(layers) {
            let range = [slab * layers, domain.extent().min((slab + 1) * layers)];
            for (binding, window) in windows.iter().filter(|(binding, _)| binding.access != Access::Write) {
                self.copy_rows(&binding.array, window, range, true);
            }
            let buffer = |array: &Array| match windows.iter().find(|(binding, _)| binding.array.is(array)) {
                Some((_, window)) => (window.storage, 0),
                None => (array.storage, if array.layout == Layout::Slabs { slab } else { 0 }),
            };
            let buffers = kernel.bindings.iter().map(|binding| buffer(&binding.array)).collect();
            self.push(&kernel, shader, domain, range, buffers);
            for (binding, window) in windows.iter().filter(|(binding, _)| binding.access != Access::Read) {
                self.copy_rows(&binding.array, window, range, false);
            }
        }
    }

    #[cfg(feature = "vkfft")]
    pub fn foreign(&mut self, kernel: &Foreign) {
        let shader = self.intern(Shader {
            name: kernel.name.clone(),
            code: Code::SpirV(kernel.spirv.clone()),
            resources: kernel
                .buffers
                .iter()
                .map(|(binding, array, access)| self.resource(*binding, array, *access))
                .collect(),
            always_checked: false,
        });
        let buffers: Vec<_> = kernel.buffers.iter().map(|(_, array, _)| (array.storage, 0)).collect();
        let most_bytes = buffers.iter().map(|&(storage, _)| self.program.pool.storages[storage].bytes).sum();
        let (job, groups) = (job(&[0, 0, self.gate]), kernel.groups);
        self.program.dispatches.push(Dispatch {
            shader,
            buffers,
            job,
            groups,
            launch_slot: None,
            shapes: Vec::new(),
            most_bytes,
        });
    }

    fn resource(&self, binding: u32, array: &Array, access: Access) -> Resource {
        Resource {
            binding,
            read_only: access == Access::Read,
            texture: self.program.pool.storages[array.storage].texture,
        }
    }

    /// Binds the gates. If there are then too many bindings, the tables share one.
    fn completed(&mut self, kernel: Kernel) -> Kernel {
        let mut kernel = kernel.reads("gates", &self.gates);
        if kernel.bindings.len() <= MOST_BINDINGS {
            return kernel;
        }
        let (target, mut contents) = (self.target(), Vec::new());
        for table in kernel.bindings.extract_if(.., |binding| binding.array.layout == Layout::Table).collect::<Vec<_>>()
        {
            let (name, first) = (table.name, contents.len() as u64 / target.quad_bytes());
            kernel =
                kernel.code(&format!("fn {name}_at(index: u32) -> Quad {{ return tables_at({first}u + index); }}"));
            contents.extend(self.program.pool.storages[table.array.storage].contents.iter().flatten());
        }
        let storage = self.program.pool.constant(contents.len() as u64, target.textures, contents);
        kernel.reads("tables", &Array::new(Shape::new([0; 3], 0), storage, Layout::Table, None))
    }

    fn shader(&mut self, kernel: &Kernel, domain: Domain) -> usize {
        let target = self.target();
        let text = kernel.wgsl(domain, &target).map_err(|fault| self.fail(Error::failed(fault)));
        let bound =
            kernel.bindings.iter().flat_map(|binding| (0..binding.buffers(domain, &target)).map(move |_| binding));
        self.intern(Shader {
            name: kernel.name.clone(),
            code: Code::Wgsl(text.unwrap_or_default()),
            resources: (1..).zip(bound).map(|(number, own)| self.resource(number, &own.array, own.access)).collect(),
            always_checked: kernel.user_code.is_some(),
        })
    }

    fn intern(&mut self, shader: Shader) -> usize {
        *self.known.entry(shader.code.clone()).or_insert_with(|| {
            self.program.shaders.push(shader);
            self.program.shaders.len() - 1
        })
    }

    fn push(&mut self, kernel: &Kernel, shader: usize, domain: Domain, range: [u32; 2], buffers: Vec<(usize, u32)>) {
        let target = self.target();
        let layers = u64::from(range[1] - range[0]);
        let count = (domain.items_a_layer() * layers).div_ceil(kernel.lanes(domain).into());
        let mut job = job(&[&[range[0], range[1], self.gate, domain.fields], &kernel.words[..]].concat());
        // The scratch memory of rounds is one more buffer. It and the gates come last, and have no stride.
        let most = target.buffers.min(MOST_BINDINGS as u32 + u32::from(kernel.round.is_some()));
        if kernel.bindings.len() > most as usize {
            let cure = "Choose fewer points along the longest axis, or a simpler closure";
            return self
                .fail(Error::device(format!("the kernel {} binds more than {most} arrays. {cure}", kernel.name)));
        }
        let mut quads = 0;
        for (stride, binding) in job[4 + JOB_WORDS..].iter_mut().zip(&kernel.bindings) {
            *stride = binding.array.shape.fields;
            quads += binding.array.shape.quads() * if binding.access == Access::Update { 2 } else { 1 };
        }
        let quads = quads / u64::from(domain.extent()) * layers;
        let shape_of_each = |binding: &Binding| vec![binding.array.shape; binding.buffers(domain, &target) as usize];
        let shapes: Vec<Shape> = kernel.bindings.iter().flat_map(shape_of_each).collect();
        let round = kernel.round.map_or(count, u64::from);
        let most_bytes = quads.saturating_mul(target.quad_bytes() * u64::from(target.members)) / count.div_ceil(round);
        for first in (0..count).step_by(round as usize) {
            let in_round = round.min(count - first);
            let across = in_round.min(GROUPS_A_ROW.into());
            let groups = [across as u32, u32::try_from(in_round.div_ceil(across)).unwrap_or(u32::MAX), target.members];
            job[4 + FIRST_ITEM] = (first as u32).wrapping_mul(kernel.lanes(domain));
            let launch_slot = self.optional.then(|| self.launch_slot([groups[0], groups[1]]));
            self.program.dispatches.push(Dispatch {
                shader,
                buffers: buffers.clone(),
                shapes: shapes.clone(),
                job,
                groups,
                launch_slot,
                most_bytes,
            });
        }
    }

    fn launch_slot(&mut self, groups: [u32; 2]) -> usize {
        self.launch_groups.iter().position(|&known| known == groups).unwrap_or_else(|| {
            assert!(self.launch_groups.len() < LAUNCH_SLOTS);
            self.launch_groups.push(groups);
            self.launch_groups.len() - 1
        })
    }

    /// Copies the rows in `range` between every slab of `field` and `window`, which holds all planes.
    fn copy_rows(&mut self, field: &Array, window: &Array, range: [u32; 2], gather: bool) {
        let (from, to) = if gather { (Access::Read, Access::Write) } else { (Access::Write, Access::Read) };
        let kernel = Kernel::new("gpu/copy_rows").flag("GATHER", gather).bind("slab", field, from);
        let kernel = self.completed(kernel.bind("window", window, to).words(&range));
        let domain = Domain::planes(window.shape.size(), field.shape.fields);
        let shader = self.shader(&kernel, domain);
        let planes = field.shape.planes.div_ceil(self.target().slabs);
        for slab in 0..field.shape.planes.div_ceil(planes) {
            let buffers = vec![(field.storage, slab), (window.storage, 0), (self.gates.storage, 0)];
            self.push(&kernel, shader, domain, [slab * planes, field.shape.planes.min((slab + 1) * planes)], buffers);
        }
    }
}
