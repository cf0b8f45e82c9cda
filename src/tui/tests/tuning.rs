use super::*;
use crate::{
    analysis::{Selection, Splitting},
    strains::StrainId,
};

#[test]
fn each_press_of_e_asks_for_an_epsilon_that_gives_the_next_k() {
    for (keys, k) in [("e", 5), ("Ee", 4), ("E", 1)] {
        let mut session = Session::new();
        let Selection::Epsilon(epsilon) = session.press(keys).app.request.settings.selection else { panic!() };
        let (low, high) = session.board().population().curve.epsilon_range(k).unwrap();
        assert!(low < epsilon && epsilon <= high, "{keys}: {epsilon}");
    }
}

#[test]
fn keys_and_typed_values_change_the_request() {
    let mut session = Session::new();
    let settings = session.press("SSs]]").app.request.settings;
    assert_eq!((settings.splits, settings.selection), (2, Selection::Strains(6)));
    let request = &session.press("a:region 40-90\n").app.request;
    assert_eq!((request.settings.selection, request.input.region.as_deref()), (Selection::Auto, Some("pol:40-90")));
    session.press(":k 0\n").shows("from 1 to 200").shows(":k 0");
}

#[test]
fn the_old_result_stays_dimmed_and_only_the_newest_answer_replaces_it() {
    let mut session = Session::new();
    let place = session.place_of("50.0%");
    session.press("[[").shows("solving").shows("50.0%");
    assert_eq!(Some(session.draw()[place].fg), session.app.theme.faint().fg);
    let (outcome, sample) = Fixture::reads(&["old"]).shared();
    session.app.on_report(Report::Solving(1, News::Solved(outcome, sample, Duration::ZERO)));
    session.shows("solving").shows("pol:");
    session.answer(Fixture::reads(&["pol"]).without(1));
    session.shows("done").shows("Former strain_2 (30.0%) went; strain_1 50.0% → 80.0%");
}

#[test]
fn a_strain_keeps_its_colour_and_the_selection_under_a_new_name_and_id() {
    let mut session = Session::new();
    let colours = |board: &Board| board.population().strains.iter().map(|it| board.colour(it)).collect::<Vec<_>>();
    let mut fewer = Fixture::reads(&["pol"]).without(1);
    let changed = &mut fewer.outcome.populations[0].strains[1];
    (changed.id, changed.haplotype.cells[0]) = (StrainId("other".into()), b'T');
    session.press("jjn[").answer(fewer);
    assert_eq!((session.place(), colours(session.board())), ((2, 33), vec![0, 2, 3]));
    session.shows("strain_2 (was 3) changed");
    session.press("a").answer(Fixture::reads(&["pol"]));
    assert_eq!((session.place().0, colours(session.board())), (3, vec![0, 1, 2, 3]));
    session.shows("strain_2 (30.0%) appeared");
}

#[test]
fn a_decision_follows_its_strain_to_a_new_id_but_never_to_its_parent() {
    let renamed = |like_parent: bool| {
        let mut fixture = Fixture::reads(&["pol"]);
        let population = &mut fixture.outcome.populations[0];
        population.strains.iter_mut().for_each(|strain| strain.id.0 += "'");
        if like_parent {
            population.strains.pop();
            population.region.end = 50;
            population.strains.iter_mut().for_each(|strain| strain.haplotype.cells.truncate(50));
        }
        fixture
    };
    for (like_parent, id) in [(false, "id3'"), (true, "id3")] {
        let mut session = Session::new();
        session.press("jjj#odd\n").answer(Fixture::reads(&["pol"]));
        session.press("S").answer(renamed(like_parent));
        assert_eq!(session.app.request.decisions[0].strain.0, id);
        assert_eq!(session.app.is_busy(), !like_parent);
    }
}

#[test]
fn a_failure_is_shown_and_the_last_result_stays_with_its_settings() {
    let mut session = Session::new();
    session.press(":region gag\n").news(News::Failed("there is no contig gag.".into()));
    session.shows("Failed: there is no contig gag.").shows("failed").shows("50.0%");
    assert_eq!(session.app.request.input.region, None);
}

#[test]
fn the_sse_pane_tells_of_the_parts_and_pins_the_k_that_is_looked_at() {
    let mut split = Fixture::reads(&["pol"]);
    split.outcome.populations[0].curve.splitting =
        Some(Splitting { parts: vec![4, 3], after_merging: 5, after_refining: 4 });
    let mut session = Session::showing(split);
    session.press("1").shows("parts 4 3 → 5 → 4").shows("ε 0.031–0.66 gives it").press("h\n");
    assert_eq!(session.app.request.settings.selection, Selection::Strains(3));
}

#[test]
fn a_change_on_a_contig_out_of_view_is_told() {
    let mut session = Session::showing(Fixture::reads(&["HA", "NA"]));
    session.press(">[").answer(Fixture::reads(&["HA", "NA"]).without(3));
    session.shows("On HA, former strain_4");
}
