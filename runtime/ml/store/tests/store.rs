//! The store as a workspace uses it. `tests/test_workspace.py` holds a real MLflow server to the same behaviour.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use oxbook_ml_store::{Credentials, Entries, Kind, Result, Run, Status, Store, now};
use tempfile::{TempDir, tempdir};

fn fresh() -> (TempDir, Store) {
    let folder = tempdir().unwrap();
    let store = Store::embedded(folder.path()).unwrap();
    (folder, store)
}

#[track_caller]
fn refused<T>(outcome: Result<T>, words: &str) -> String {
    let message = outcome
        .err()
        .expect("it should have been refused")
        .to_string();
    assert!(message.contains(words), "{message}");
    message
}

fn draft(experiment: &str, name: &str) -> Run {
    Run {
        experiment: experiment.into(),
        name: name.into(),
        started: now(),
        ..Run::default()
    }
}

fn entries(parameter: &str, metric: f64, tag: &str) -> Entries {
    Entries {
        parameters: [("depth".into(), parameter.into())].into(),
        metrics: [("score".into(), metric)].into(),
        tags: [("team".into(), tag.into())].into(),
    }
}

#[test]
fn versions_count_up_and_a_repeated_data_set_adds_none() {
    let (_folder, store) = fresh();
    let name = r#"it's "100%" \ ..é?&"#;
    assert_eq!(
        [b"a", b"a", b"b", b"a"].map(|content| store.save_dataset(name, content, 7).unwrap()),
        [1, 1, 2, 3]
    );
    assert_eq!(
        ["first", "again"].map(|about| store.register_model(name, b"m", about).unwrap()),
        [1, 2]
    );
    assert_eq!(store.load(Kind::Dataset, name, None).unwrap().1, b"a");
    let (second, content) = store.load(Kind::Dataset, name, Some(2)).unwrap();
    assert_eq!((second.rows, &*content), (7, &b"b"[..]));
    let descriptions: Vec<_> = store
        .versions(Kind::Model)
        .unwrap()
        .into_iter()
        .map(|model| model.description)
        .collect();
    assert_eq!(descriptions, ["first", "again"]);
    refused(
        store.load(Kind::Model, name, Some(0)),
        "no version 0. Its latest is 2",
    );
    refused(
        store.load(Kind::Model, "other", None),
        &format!("no model `other`. It has `{name}`"),
    );
}

#[test]
fn a_run_keeps_what_was_logged() {
    let (_folder, store) = fresh();
    let id = store.add_run(&draft("one", "first")).unwrap();
    let child = Run {
        parent: Some(id.clone()),
        status: Status::Failed,
        ended: Some(now()),
        ..draft("two", "second")
    };
    let child = Run {
        id: store.add_run(&child).unwrap(),
        ..child
    };
    store.log(&id, &entries("03", 0.9, "red")).unwrap();
    store.log(&id, &entries("03", 0.1, "")).unwrap();
    refused(
        store.log(&id, &entries("4", 0.5, "blue")),
        "`depth` is already `03`",
    );
    refused(store.model(&id), "`first` has no model");
    store.set_model(&id, b"model").unwrap();
    store.end_run(&id, Status::Finished).unwrap();
    store.end_run(&id, Status::Failed).unwrap();

    let run = store.run(&id).unwrap();
    assert_eq!(
        (run.status, &run.entries),
        (Status::Finished, &entries("03", 0.1, ""))
    );
    assert_eq!(store.model(&id).unwrap(), b"model");
    assert_eq!(store.runs(None).unwrap(), [run, child.clone()]);
    assert_eq!(store.runs(Some("two")).unwrap(), [child]);
    refused(store.run("0123"), "no run with the id `0123`");
}

#[test]
fn bad_names_and_values_are_refused_and_leave_nothing() {
    let (folder, store) = fresh();
    for (name, words) in [
        ("", "empty"),
        ("../up", "slash"),
        ("a\0", "control"),
        (&"n".repeat(201), "Shorten"),
    ] {
        refused(store.save_dataset(name, b"", 0), words);
    }
    refused(
        store.register_model("oxbook-dataset.x", b"", ""),
        "reserved",
    );
    let with = |entries| {
        store.add_run(&Run {
            entries,
            ..draft("one", "first")
        })
    };
    refused(with(entries("1", f64::NAN, "")), "`score` is NaN");
    refused(
        with(entries(&"9".repeat(5001), 0.0, "")),
        "`depth` has 5001 characters",
    );
    for (key, words) in [("a=b", "cannot name a tag"), ("mlflow.user", "reserved")] {
        refused(
            with(Entries {
                tags: [(key.into(), "x".into())].into(),
                ..Entries::default()
            }),
            words,
        );
    }
    assert_eq!(store.runs(None).unwrap(), []);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn writers_at_once_never_share_a_number() {
    let folder = tempdir().unwrap();
    let write = |writer: u8| {
        let store = Store::embedded(folder.path()).unwrap();
        (0..10)
            .map(|turn| {
                (
                    store.save_dataset("d", &[writer, turn], 1).unwrap(),
                    vec![writer, turn],
                )
            })
            .collect::<Vec<_>>()
    };
    let saved = thread::scope(|scope| {
        [0, 1, 2, 3]
            .map(|n| scope.spawn(move || write(n)))
            .map(|t| t.join().unwrap())
    });
    let store = Store::embedded(folder.path()).unwrap();
    assert_eq!(store.versions(Kind::Dataset).unwrap().len(), 40);
    for (number, content) in saved.concat() {
        assert_eq!(
            store.load(Kind::Dataset, "d", Some(number)).unwrap().1,
            content
        );
    }
}

fn content_of(number: u32) -> Vec<u8> {
    number.to_le_bytes().repeat(50_000)
}

#[test]
fn a_kill_during_a_save_leaves_every_version_whole() {
    const FOLDER: &str = "SAVE_UNTIL_KILLED_IN";
    if let Some(folder) = std::env::var_os(FOLDER) {
        let store = Store::embedded(folder.as_ref()).unwrap();
        for number in store.versions(Kind::Dataset).unwrap().len() as u32 + 1..1000 {
            store.save_dataset("d", &content_of(number), 1).unwrap();
            eprintln!("saved");
        }
        return;
    }
    let (folder, store) = fresh();
    for round in 0..12 {
        let mut saver = Command::new(std::env::current_exe().unwrap());
        saver
            .args(["a_kill_during_a_save", "--nocapture"])
            .env(FOLDER, folder.path());
        let mut saver = saver
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut said = BufReader::new(saver.stderr.take().unwrap()).lines();
        assert_eq!(said.next().unwrap().unwrap(), "saved");
        thread::sleep(Duration::from_micros(700 * round));
        saver.kill().unwrap();
        saver.wait().unwrap();
    }
    let count = store.versions(Kind::Dataset).unwrap().len() as u32;
    assert!(count >= 12);
    assert!((1..=count).all(
        |number| store.load(Kind::Dataset, "d", Some(number)).unwrap().1 == content_of(number)
    ));
}

#[test]
fn damage_and_a_newer_format_are_refused_by_name() {
    let (folder, store) = fresh();
    store.save_dataset("d", b"whole", 1).unwrap();
    fs::write(
        folder
            .path()
            .join("files")
            .join(&store.versions(Kind::Dataset).unwrap()[0].digest),
        b"who",
    )
    .unwrap();
    refused(
        store.load(Kind::Dataset, "d", None),
        "version 1 of the data set `d`: its file is cut off",
    );
    assert_eq!(store.save_dataset("d", b"whole", 1).unwrap(), 1);
    assert_eq!(store.load(Kind::Dataset, "d", None).unwrap().1, b"whole");

    let database = folder.path().join("workspace.sqlite");
    let change = |sql| {
        rusqlite::Connection::open(&database)
            .unwrap()
            .execute_batch(sql)
            .unwrap()
    };
    change("PRAGMA user_version = 2");
    refused(
        Store::embedded(folder.path()),
        &format!("`{}` has format 2", folder.path().display()),
    );
    refused(store.save_dataset("d", b"more", 1), "has format 2");
    change("PRAGMA application_id = 0");
    refused(Store::embedded(folder.path()), "not an oxbook workspace");
    fs::write(&database, "text, where a database should be").unwrap();
    refused(Store::embedded(folder.path()), "damaged");
    fs::remove_file(&database).unwrap();
    refused(store.runs(None), "is gone");
}

#[test]
fn format_1_still_opens() {
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../tests/fixtures/workspace-1");
    assert!(fixture.join("workspace.sqlite").exists());
    let store = Store::embedded(&fixture).unwrap();
    let (version, content) = store.load(Kind::Dataset, "points", None).unwrap();
    assert_eq!(
        (version.number, version.rows, &content[..4]),
        (2, 3, &b"PAR1"[..])
    );
    let (version, model) = store.load(Kind::Model, "line", Some(1)).unwrap();
    assert_eq!(version.description, "y from x");
    let [run] = &store.runs(Some("lines")).unwrap()[..] else {
        panic!("it has one run")
    };
    assert_eq!(
        (&*run.name, run.status, &run.entries),
        ("first", Status::Finished, &entries("3", 0.5, "red"))
    );
    assert_eq!(store.model(&run.id).unwrap(), model);
}

/// Gives each answer in turn, with `HEAD` replaced by the request's headers. Joining it gives the requests.
fn serve(answers: &'static [(u16, &str)]) -> (String, thread::JoinHandle<Vec<String>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let answer = move |(status, body): &(u16, &str)| {
        let mut stream = BufReader::new(listener.accept().unwrap().0);
        let head: Vec<_> = stream
            .by_ref()
            .lines()
            .map(|line| line.unwrap())
            .take_while(|line| !line.is_empty())
            .collect();
        let length = head
            .iter()
            .find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
        let mut request = head.join(" ");
        let body = body.replace("HEAD", &request);
        stream
            .by_ref()
            .take(length.unwrap_or(0))
            .read_to_string(&mut request)
            .unwrap();
        let reply = format!(
            "HTTP/1.1 {status} X\r\nconnection: close\r\ncontent-length: {}\r\n\r\n{body}",
            body.len()
        );
        stream.get_mut().write_all(reply.as_bytes()).unwrap();
        request
    };
    (
        address,
        thread::spawn(move || answers.iter().map(answer).collect()),
    )
}

#[test]
fn credentials_reach_the_server_and_never_an_error() {
    const ECHO: (u16, &str) = (500, r#"{"message": "sesame, HEAD"}"#);
    const BASIC: &str = "YWxpOnNlc2FtZQ==";
    let (address, server) = serve(&[ECHO, ECHO, ECHO, (401, r#"{"message": "HEAD"}"#)]);
    let (plain, with_password) = (
        format!("http://{address}"),
        format!("http://ali:sesame@{address}/"),
    );
    let token = |token: &str| Some(Credentials::Token(token.into()));
    let password = Some(Credentials::Password {
        username: "ali".into(),
        password: "sesame".into(),
    });
    let mut errors = vec![
        refused(Store::mlflow(&plain, token("sesame")), "Bearer ***"),
        refused(Store::mlflow(&plain, password), "Basic ***"),
        refused(Store::mlflow(&with_password, None), "Basic ***"),
        refused(
            Store::mlflow(&plain, token("sesame")),
            "Check MLFLOW_TRACKING_TOKEN",
        ),
        refused(
            Store::mlflow(&plain, token("sesame\nx")),
            "stray characters",
        ),
        refused(
            Store::mlflow(&format!("postgresql://ali:sesame@{address}"), None),
            "not an http",
        ),
    ];
    let requests = server.join().unwrap();
    assert!(
        requests[0].contains("Bearer sesame")
            && requests[1].contains(BASIC)
            && requests[2].contains(BASIC)
    );
    errors.push(refused(
        Store::mlflow(&with_password, None),
        "did not answer",
    ));
    assert!(
        errors
            .iter()
            .all(|error| !error.contains("sesame") && !error.contains(BASIC)),
        "{errors:?}"
    );
}

#[test]
fn every_page_is_read_and_a_name_stays_a_value() {
    let (address, server) = serve(&[
        (200, "{}"),
        (200, r#"{"experiment": {"experiment_id": "4"}}"#),
        (
            200,
            r#"{"runs": [{"info": {"run_id": "b", "start_time": "9"}}], "next_page_token": "more"}"#,
        ),
        (
            200,
            r#"{"runs": [{"info": {"run_id": "a", "start_time": 2}}]}"#,
        ),
        (200, "<html>"),
    ]);
    let store = Store::mlflow(&format!("http://{address}/under/"), None).unwrap();
    let ids: Vec<_> = store
        .runs(Some("a&b='c'#"))
        .unwrap()
        .into_iter()
        .map(|run| run.id)
        .collect();
    assert_eq!(ids, ["a", "b"]);
    refused(store.runs(None), "does not answer as MLflow does");
    let requests = server.join().unwrap();
    let by_name =
        "GET /under/api/2.0/mlflow/experiments/get-by-name?experiment_name=a%26b%3D%27c%27%23 ";
    assert!(
        requests[1].starts_with(by_name) && requests[3].contains(r#""page_token":"more""#),
        "{requests:?}"
    );
}
