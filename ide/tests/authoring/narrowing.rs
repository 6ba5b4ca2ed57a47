use expect_test::expect;

use crate::library::Session;
use crate::{MIM, rails};

/// The places where `v` is known to be a halt. `§` stands for the code that uses it.
const GUARDED: [&str; 4] = [
    "IF 'RAIL_SCHEMA.HALT' IN TYPEOF(v) THEN RETURN (§); END_IF;",
    "RETURN (('RAIL_SCHEMA.HALT' IN TYPEOF(v)) AND (§));",
    "RETURN (SIZEOF(QUERY(v <* QUERY(w <* all | 'RAIL_SCHEMA.HALT' IN TYPEOF(w)) | §)) > 0);",
    "IF NOT ('RAIL_SCHEMA.HALT' IN TYPEOF(v)) THEN RETURN (FALSE); ELSE RETURN (§); END_IF;",
];

const UNGUARDED: [&str; 3] = [
    "IF 'RAIL_SCHEMA.HALT' IN TYPEOF(v) THEN RETURN (TRUE); ELSE RETURN (§); END_IF;",
    "RETURN (('RAIL_SCHEMA.HALT' IN TYPEOF(v)) OR (§));",
    "IF 'RAIL_SCHEMA.HALT' IN TYPEOF(v) THEN v := all[1]; RETURN (§); END_IF;",
];

fn function(statements: &str, code: &str) -> Session {
    let head = "FUNCTION f(v : noted_item; all : SET OF noted_item) : LOGICAL;";
    let text = format!("{head}\n{}\nEND_FUNCTION;\nEND_SCHEMA;", statements.replace('§', code));
    rails().edit(MIM, "END_SCHEMA;", &text).open()
}

fn hover(session: &Session) -> String {
    session.ide.hover(session.at).unwrap().markup.plain()
}

fn labels(session: &Session) -> String {
    let items = session.ide.completions(session.at).items.into_iter();
    items.map(|item| item.label).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_test_of_typeof_tells_hover_completion_and_type_definition() {
    for statements in GUARDED {
        let session = function(statements, "EXISTS($0v)");
        assert!(hover(&session).contains("known to be of type halt."), "{statements}");
        assert_eq!(session.ide.type_definition(session.at).unwrap().to[0].name, "halt");
        assert_eq!(labels(&function(statements, "v.$0")), "platforms name", "{statements}");
        assert_eq!(labels(&function(statements, "v\\$0")), "halt place", "{statements}");
        let attribute = hover(&function(statements, "v.$0name = ''"));
        assert!(attribute.contains("Attribute of place") && !attribute.contains("vehicle"));
    }
}

#[test]
fn it_tells_them_while_the_rest_is_not_typed_yet() {
    for statements in GUARDED {
        let typed = &statements[..statements.find('§').unwrap() + '§'.len_utf8()];
        assert_eq!(labels(&function(typed, "v.$0")), "platforms name", "{typed}");
    }
}

#[test]
fn it_tells_nothing_where_it_need_not_hold() {
    for statements in UNGUARDED {
        assert!(!hover(&function(statements, "EXISTS($0v)")).contains("known"), "{statements}");
        assert!(labels(&function(statements, "v.$0")).contains("home"), "{statements}");
    }
}

#[test]
fn a_query_shows_what_its_result_holds() {
    let session = function(&GUARDED[2].replace("QUERY(w", "QU$0ERY(w"), "TRUE");
    expect!["The elements for which the condition is TRUE: SET OF halt."]
        .assert_eq(&hover(&session));
    let hints = session.ide.inlay_hints(session.whole_file()).into_iter();
    expect![": halt: noted_item"].assert_eq(&hints.map(|hint| hint.label).collect::<String>());
    let declared = hover(&function(&GUARDED[2].replace("(v <*", "($0v <*"), "TRUE"));
    assert!(declared.contains("known to be of type halt."), "{declared}");
}

#[test]
fn a_variable_hides_an_attribute_in_completion_as_it_does_in_the_checks() {
    let entity = "ENTITY tram SUBTYPE OF (vehicle); all : SET OF shunting;\n\
                  WHERE WR1: SIZEOF(QUERY(home <* all | home.$0";
    let session = rails().edit(MIM, "ENTITY tram SUBTYPE OF (vehicle);", entity).open();
    assert_eq!(labels(&session), "moved into");
}
