use super::*;
use crate::{
    strains::{Action, StrainId},
    tui::worker::{Obstacle, Order, Refusal},
};

impl Session {
    fn decisions(&self) -> Vec<(&str, &Action)> {
        self.app.request.decisions.iter().map(|decision| (decision.strain.0.as_str(), &decision.action)).collect()
    }

    fn order(&mut self) -> Option<Box<Order>> {
        self.app.effects.drain(..).find_map(|effect| if let Effect::Write(order) = effect { Some(order) } else { None })
    }

    fn quits(&self) -> bool {
        self.asked(|effect| matches!(effect, Effect::Quit))
    }

    fn rejected() -> Self {
        let mut session = Self::new();
        session.press("jjjx").answer(Fixture::reads(&["pol"]).without(3));
        session
    }
}

#[test]
fn decisions_pile_up_and_undo_takes_off_the_last() {
    let mut session = Session::new();
    session.press("jjjxx#odd\nm\nc\n");
    let (note, merge) = (Action::Note { text: "odd".into() }, Action::Merge { into: StrainId("id0".into()) });
    let all = [("id3", &Action::Reject), ("id3", &note), ("id3", &merge), ("candidate", &Action::Promote)];
    assert_eq!(session.decisions(), all);
    assert_eq!(session.press("uuS").decisions(), all[..2]);
}

#[test]
fn a_decision_is_kept_safe_at_once_and_forgotten_when_undone() {
    let mut session = Session::new();
    assert!(
        session.press("jx").asked(|effect| matches!(effect, Effect::Keep(Some(kept)) if kept.decisions.len() == 1))
    );
    assert!(session.press("u").asked(|effect| matches!(effect, Effect::Keep(None))));
}

#[test]
fn kept_decisions_come_back_with_their_settings() {
    let mut earlier = Session::new();
    let Some(Effect::Keep(Some(kept))) = earlier.press("Sjx").app.effects.pop() else { panic!() };
    let mut session = Session::new();
    session.app.offer_to_restore(kept);
    session.shows("you left 1 decision").press("y");
    assert_eq!((session.decisions(), session.app.request.settings.splits), (vec![("id1", &Action::Reject)], 2));
}

#[test]
fn quitting_asks_only_about_unwritten_decisions() {
    assert!(Session::launch(Origin::Demo).press("q").quits());
    assert!(Session::new().press("Eq").quits());
    let mut session = Session::rejected();
    assert!(!session.press("q").shows("have not been written").press("\x1b").quits());
    let order = session.press("qw\n").order().unwrap();
    assert_eq!((order.folder.to_str(), order.outcome.decisions.len()), (Some("demo-strains"), 1));
    session.app.on_report(Report::Written(order, Ok(())));
    assert!(session.quits() && session.asked(|effect| matches!(effect, Effect::Keep(None))));
}

#[test]
fn a_write_waits_for_the_solve_under_way() {
    let mut session = Session::new();
    assert!(session.press("S:write out\n").order().is_none());
    session.answer(Fixture::reads(&["pol"]));
    assert_eq!(session.order().unwrap().outcome.settings.splits, 2);
}

#[test]
fn a_reviewed_result_is_replaced_only_when_the_user_says_so() {
    let mut session = Session::new();
    let order = session.press(":export svg\n\n").order().unwrap();
    assert!(order.request.svg && !order.request.force);
    session.app.on_report(Report::Written(order, Err(Refusal::Unless(Obstacle::Review))));
    assert!(session.shows("Replace a reviewed result?").press("\n").order().is_none());
    assert!(session.press("y").order().unwrap().request.force);
}

#[test]
fn a_failed_write_is_shown_and_loses_nothing() {
    let mut session = Session::rejected();
    let order = session.press("qw\n").order().unwrap();
    session.app.on_report(Report::Written(order, Err(Refusal::Other("the disk is full".into()))));
    assert!(!session.shows("the disk is full").shows("1 decision unwritten").quits());
}

#[test]
fn a_folder_whose_input_has_gone_shows_its_strains_and_says_why_not_its_rows() {
    let mut session = Session::launch(Origin::Folder("out".into()));
    let extras = crate::export::Request { completed: true, ..Default::default() };
    session.app.on_report(Report::Opened(Box::default(), Fixture::reads(&["pol"]).shared().0, extras));
    session.app.on_report(Report::Rows(Err("a.bam has moved".into())));
    session.shows("50.0%").shows("done").press("\n").shows("The rows do not open: a.bam has moved");
    session.press("x").shows("That needs the rows, but a.bam has moved");
    assert!(session.app.effects.is_empty());
    let order = session.press(":export svg\n").order().unwrap();
    assert!(order.sample.is_none() && order.request.svg && order.request.completed);
}
