//! Keeps track of where a team's line is, and writes the statements that move its quads between the ranks' registers
//! and workgroup memory.

use super::banks::AccessPattern;
use super::butterfly::Statements;
use super::places::TeamPlace;
use super::shape::TeamShape;

/// The swizzle of a whole quad.
const ALL_LANES: &str = "xyzw";

/// A quad in a register of each rank.
pub struct HeldQuad {
    pub place: TeamPlace,
    /// Its name in WGSL.
    pub value: String,
}

impl HeldQuad {
    pub fn at_places(places: Vec<TeamPlace>, values: Vec<String>) -> Vec<Self> {
        places.into_iter().zip(values).map(|(place, value)| Self { place, value }).collect()
    }
}

/// Where the line is.
pub enum Whereabouts {
    /// Still to be loaded by this hook, at whichever places are wanted.
    Unloaded(&'static str),
    Registers(Vec<HeldQuad>),
    Memory,
}

/// Moves a line only when a phase needs it somewhere else.
pub struct LineExchange {
    length: u32,
    /// The invocations of the team.
    size: u32,
    /// The reals of a quad that pass through workgroup memory at a time.
    part: u32,
    pub whereabouts: Whereabouts,
    /// The slot that was last transformed.
    pub slot: u32,
    /// Whether workgroup memory may be in use, so that a barrier must come before the next access.
    is_busy: bool,
    pub code: Statements,
    /// Every access to workgroup memory so far.
    pub patterns: Vec<AccessPattern>,
}

impl LineExchange {
    pub fn new(length: u32, shape: &TeamShape) -> Self {
        Self {
            length,
            size: shape.size,
            part: shape.part,
            whereabouts: Whereabouts::Memory,
            slot: 0,
            is_busy: false,
            code: Statements::default(),
            patterns: Vec::new(),
        }
    }

    /// The place of each round in which the team shares out `count` positions.
    pub fn rounds(&self, count: u32) -> Vec<TeamPlace> {
        TeamPlace::rounds(count, self.size)
    }

    /// Opens a loop. Its first access to workgroup memory must wait for the last access of the turn before.
    pub fn open_loop(&mut self, head: &str) {
        self.code.line(head);
        self.is_busy = true;
    }

    /// Runs the statements if the team has a line to work on. They share one branch, so that the loads of all rounds
    /// are in flight together.
    pub fn if_live(&mut self, statements: &str) {
        self.code.line(format!("if live {{ {statements}}}"));
    }

    fn barrier(&mut self) {
        if self.is_busy {
            self.code.line("workgroupBarrier();");
        }
        self.is_busy = true;
    }

    /// Writes these lanes of each quad to workgroup memory.
    fn write(&mut self, held: &[HeldQuad], lanes: &str) {
        self.barrier();
        for HeldQuad { place, value } in held {
            self.code.line(place.guarded(&format!("poke({}u, {}, {value}.{lanes})", self.slot, place.index)));
            self.patterns.push(place.pattern.clone());
        }
    }

    /// Reads from workgroup memory, without a barrier.
    pub fn peek(&mut self, place: &TeamPlace) -> String {
        self.patterns.push(place.pattern.clone());
        self.code.value(format!("peek({}u, {})", self.slot, place.index))
    }

    fn read(&mut self, places: &[TeamPlace]) -> Vec<String> {
        self.barrier();
        let mut values = Vec::new();
        for place in places {
            values.push(self.peek(place));
        }
        values
    }

    fn load(&mut self, hook: &str, places: &[TeamPlace]) -> Vec<String> {
        let mut values = Vec::new();
        let mut loads = String::new();
        for place in places {
            let value = self.code.variable("Quad");
            loads += &place.guarded(&format!("{value} = {hook}({})", place.index));
            values.push(value);
        }
        self.if_live(&loads);
        values
    }

    /// Passes the quads through workgroup memory a part at a time, and forms so many new ones. `form` gets the number
    /// of one, and the swizzle of the part that it can peek at.
    pub fn in_parts(
        &mut self,
        held: &[HeldQuad],
        count: usize,
        mut form: impl FnMut(&mut Self, usize, &str) -> String,
    ) -> Vec<String> {
        let part = self.part as usize;
        let mut parts_of_each = vec![Vec::new(); count];
        for first in (0..ALL_LANES.len()).step_by(part) {
            let lanes = &ALL_LANES[first..first + part];
            self.write(held, lanes);
            self.barrier();
            for (number, parts) in parts_of_each.iter_mut().enumerate() {
                parts.push(form(self, number, lanes));
            }
        }
        let mut quads = Vec::new();
        for parts in parts_of_each {
            quads.push(self.code.value(format!("Quad({})", parts.join(", "))));
        }
        quads
    }

    /// The quads at `wanted`, from the ranks that hold them.
    pub fn pass_between_ranks(&mut self, held: &[HeldQuad], wanted: &[TeamPlace]) -> Vec<String> {
        self.in_parts(held, wanted.len(), |line, number, _| line.peek(&wanted[number]))
    }

    /// The quads at `places`, from wherever the line is. The caller then says where the line has gone, unless it is
    /// done with it.
    pub fn take(&mut self, places: Vec<TeamPlace>) -> Vec<HeldQuad> {
        let values = match std::mem::replace(&mut self.whereabouts, Whereabouts::Memory) {
            Whereabouts::Unloaded(hook) => self.load(hook, &places),
            Whereabouts::Memory => self.read(&places),
            Whereabouts::Registers(held) => match already_held(&held, &places) {
                Some(values) => values,
                None => self.pass_between_ranks(&held, &places),
            },
        };
        HeldQuad::at_places(places, values)
    }

    /// As `take`, for all quads of the line, at whichever places they are.
    pub fn take_all(&mut self) -> Vec<HeldQuad> {
        if let Whereabouts::Registers(held) = &mut self.whereabouts {
            let held = std::mem::take(held);
            self.whereabouts = Whereabouts::Memory;
            return held;
        }
        self.take(self.rounds(self.length))
    }

    /// Puts the line into workgroup memory, unless it is there.
    pub fn put_away(&mut self) {
        if !matches!(self.whereabouts, Whereabouts::Memory) {
            let held = self.take_all();
            self.write(&held, ALL_LANES);
        }
    }

    /// Puts the line into workgroup memory for `count` calls of a hook, and gives the places of those calls. Call i is
    /// expected to reach the `stride` quads from i · `stride` on.
    pub fn share(&mut self, count: u32, stride: u32) -> Vec<TeamPlace> {
        self.put_away();
        self.barrier();
        let places = self.rounds(count);
        for place in &places {
            for offset in 0..stride {
                self.patterns.push(place.moved_pattern(|call| stride * call + offset));
            }
        }
        places
    }
}

/// The values at `wanted`, if each rank already holds all that it wants.
fn already_held(held: &[HeldQuad], wanted: &[TeamPlace]) -> Option<Vec<String>> {
    let mut values = Vec::new();
    for place in wanted {
        let quad = held.iter().find(|quad| quad.place.pattern == place.pattern)?;
        values.push(quad.value.clone());
    }
    Some(values)
}
