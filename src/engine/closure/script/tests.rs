//! What is read from a closure's file before it is compiled.

use proptest::prelude::*;

use super::outline::{Outline, ScriptFault};
use super::vocabulary::{Hook, Input};
use crate::testing::properties;

const EXAMPLES: [&str; 3] = [
    include_str!("../../../../examples/dynamic.wgsl"),
    include_str!("../../../../examples/one-equation.wgsl"),
    include_str!("../../../../examples/lagrangian.wgsl"),
];

#[test]
fn a_hook_gets_what_it_reads_through_any_call_and_no_more() {
    let outline = Outline::of(EXAMPLES[2]).unwrap();
    let of_hook = |hook| outline.hooks[&hook].iter().copied().collect::<Vec<_>>();
    assert_eq!(of_hook(Hook::Closure), [Input::Memory, Input::Diagnostics]);
    assert_eq!(of_hook(Hook::NextMemory), [Input::Filtered, Input::FilteredCell, Input::Memory]);
    assert_eq!(outline.filtered.unwrap().quads(), 3);
}

#[test]
fn an_older_file_may_have_any_of_the_later_names_for_its_own_ends() {
    let source = "
        struct Memory { rotation: real, averaged: real }
        var<private> diagnostics: Memory;
        fn to_filter(memory: real) -> real { return memory; }
        fn scalar_value() -> real { return parameters.resolved_width; }
        fn closure(cell: Cell) -> Stress {
            // plane_averaged
            let filtered = Cell(cell.velocity);
            return eddy_stress(filtered, diagnostics.rotation + diagnostics.averaged + to_filter(scalar_value()));
        }";
    let outline = Outline::of(source).unwrap();
    assert!(!outline.is_staged() && outline.cell_flags.is_empty(), "{outline:?}");
}

#[test]
fn a_mistake_is_named_with_its_line_and_its_cure() {
    let [dynamic, one_equation, lagrangian] = EXAMPLES;
    let seven_fields: String = (0..6).map(|index| format!("field_{index}: InPlace, ")).collect();
    let many_diagnostics: String = (0..12).map(|index| format!("diagnostics.value_{index} = 0.0; ")).collect();
    // An example, a text in it, what takes its place, a text on the line that is blamed, and words of the message.
    let mistakes = [
        (dynamic, "fn to_filter", "fn to_filtre", "filtered.velocities", "Add `fn to_filter(cell: Cell)`"),
        (dynamic, "to_average(cell: Cell)", "to_average()", "fn to_average", "-> Contractions`"),
        (dynamic, "strains: Symmetric", "strains: mat3x3f", "fn to_filter", "`mat3x3f`"),
        (dynamic, "strains: Symmetric", "strains: array<Matrix, 9>", "fn to_filter", "limit of 48"),
        (dynamic, "strains: Symmetric", "strains: Products", "fn to_filter", "deep"),
        (dynamic, "{ lm: real, mm: real }", "{ lm: Contractions }", "fn to_average", "deep"),
        (dynamic, "cell.strain * cell.strain_rate", "filtered_cell.strain", "return Products", "only afterwards"),
        (dynamic, "contract(m, m)", "averaged.mm", "return Contractions", "Read it in `closure`"),
        (dynamic, "diagnostics.dynamic_coefficient", "diagnostics", "diagnostics =", "needs a name"),
        (dynamic, "diagnostics.", &format!("{many_diagnostics}diagnostics."), "diagnostics.", "at most 12"),
        (one_equation, "energy: Transported", "energy: real", "struct Memory", "how it moves"),
        (one_equation, "energy: Transported", "energy: InPlace", "fn transport_energy", "never be called"),
        (one_equation, "{ energy", &format!("{{ {seven_fields}energy"), "struct Memory", "at most 6"),
        (one_equation, "struct Memory", "struct Fields", "= memory.energy", "Add `struct Memory`"),
        (one_equation, "fn transport_energy", "fn transport", "struct Memory", "Add `fn transport_energy("),
        (one_equation, "-> Transport", "-> real", "fn transport_energy", "stress: Stress) -> Transport`"),
        (one_equation, "Memory(C_M", "Memory(memory.energy", "return Memory", "no values yet"),
        (lagrangian, ", dt: real)", ")", "fn next_memory", "dt: real) -> Memory`"),
        (lagrangian, "let now", "diagnostics.a = dt; let now", "let now", "Set them in `closure`"),
    ];
    for (example, sound, wrong, blamed, words) in mistakes {
        let source = example.replacen(sound, wrong, 1);
        let ScriptFault { line, message } = Outline::of(&source).expect_err(wrong);
        assert!(message.contains(words), "{wrong}: {message}");
        assert!(source.lines().nth(line - 1).unwrap().contains(blamed), "{wrong}: line {line}");
    }
}

proptest! {
    #![proptest_config(properties(300))]

    #[test]
    fn a_damaged_file_gives_an_outline_or_a_line_within_it(
        example in 0..EXAMPLES.len(),
        cuts in prop::collection::vec((0.0..1.0, 0..40usize, "(fn |struct |memory|[{}()<>:,.τ\n]){0,4}"), 1..4),
    ) {
        let mut letters: Vec<char> = EXAMPLES[example].chars().collect();
        for (share, length, insertion) in cuts {
            let start = (share * letters.len() as f64) as usize;
            letters.splice(start..letters.len().min(start + length), insertion.chars());
        }
        let source: String = letters.into_iter().collect();
        if let Err(fault) = Outline::of(&source) {
            prop_assert!((1..=source.lines().count()).contains(&fault.line));
        }
    }
}
