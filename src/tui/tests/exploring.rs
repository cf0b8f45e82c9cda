use crossterm::event::MouseButton;

use super::*;
use crate::tui::keys::Pane;

#[test]
fn n_goes_round_the_selected_strains_differences() {
    let mut session = Session::new();
    let visited = ["n", "n", "n", "n", "N"].map(|key| session.press(key).place().1);
    assert_eq!(visited, [24, 63, 101, 24, 101]);
}

#[test]
fn the_baseline_goes_from_reference_to_consensus_to_the_selected_strain() {
    let mut session = Session::new();
    session.press("jb").shows("against the consensus").press("b").shows("against strain_2");
    session.press("n").shows("does not differ from the baseline").press("b").shows("against the reference");
}

#[test]
fn search_finds_each_kind_of_thing() {
    let found = |query: &str| Session::new().press(&format!("/{query}\n")).place();
    assert_eq!(found("77"), (1, 77));
    assert_eq!(found("pol:63"), (1, 63));
    assert_eq!(found("a53g"), (4, 53));
    assert_eq!(found("del43-45"), (2, 43));
    assert_eq!(found("RT:W11*"), (3, 33));
    assert_eq!(found("K8N"), (1, 24));
    assert_eq!(found("RT:2"), (1, 4));
    assert_eq!(found("strain_3").0, 3);
    Session::new().press("/K8W\n").shows("No strain has K8W. This is its codon.");
    Session::new().press("/999\n").shows("outside the region, 1-120");
    Session::new().press("/lost\n").shows("lost was left out: unmapped");
    Session::new().press("/nothing\n").shows("No position, mutation");
}

#[test]
fn a_rows_name_opens_the_pile_up_on_that_row() {
    let mut session = Session::showing(Fixture::reads(&["HA", "NA"]));
    session.press("/NA.2.7\n").shows("Reads of strain_3").shows("›NA.2.7").shows("<2 of 2>");
    assert_eq!(session.app.focus, Pane::Reads);
    session.press(">").shows("HA:1-120 <1 of 2>");
}

#[test]
fn stops_and_frameshifts_are_spelt_out() {
    Session::new().press("jjn").shows("RT:W11* (stop)").press("nn").shows("fs (frameshift)");
}

#[test]
fn the_pile_up_opens_where_the_strain_differs_and_counts_its_rows_there() {
    let mut session = Session::new();
    session.press("jjj\n").shows("at 53: G 3 (2+ 1−)  A 1 (0+ 1−)");
    assert_eq!(Session::new().press("jjjn\n").place(), (4, 24));
    session.press("oo").shows("worst fit first").shows("›pol.3.3");
}

#[test]
fn a_step_within_the_view_changes_few_cells() {
    let mut session = Session { size: (160, 48), ..Session::new() };
    let before = session.press("v.").draw();
    let changed = before.diff(&session.press("l").draw()).len();
    assert!((1..80).contains(&changed), "{changed}");
}

#[test]
fn clicks_select_and_the_wheel_moves() {
    let mut session = Session::new();
    let (column, (_, line)) = (session.place_of(" 71 ").0 + 1, session.place_of("3 16.0%"));
    session.mouse(MouseEventKind::Down(MouseButton::Left), (column, line));
    assert_eq!(session.place(), (3, 71));
    session.mouse(MouseEventKind::ScrollUp, (column, line));
    assert_eq!(session.place(), (3, 58));
    session.mouse(MouseEventKind::ScrollDown, (3, line));
    assert_eq!(session.place(), (4, 58));
    assert!(session.press("M").asked(|effect| matches!(effect, Effect::Mouse(false))));
}

#[test]
fn pasted_text_is_never_taken_for_keys() {
    let mut session = Session::new();
    session.app.on_event(&Event::Paste("xxq".into()));
    assert!(session.app.request.decisions.is_empty() && !session.asked(|effect| matches!(effect, Effect::Quit)));
    session.press("/").app.on_event(&Event::Paste("63\n".into()));
    assert_eq!(session.press("\n").place(), (1, 63));
}

#[test]
fn what_no_strain_explains_can_be_reached() {
    let mut session = Session::new();
    session.press("p").shows("C16T").press("\n").shows("unphased C16T in 3 of 40");
    session.press("i").shows("Wrong bases: 0.20%").shows("join two strains: 1.0%").shows("unmapped: 1");
}
