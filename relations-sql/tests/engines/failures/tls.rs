//! A server whose certificate comes from an authority of the test's own.

use std::env;
use std::process::Command;

use relations_sql::Database;

use super::server::Server;
use crate::sharing::processes::Hall;
use relations_test_support::database::{Place, in_child};

/// Makes the authorities `ours` and `other`, and has the first sign for the server as 127.0.0.1.
const CERTIFICATES: &str = r#"
    key="-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2"
    for name in ours other; do openssl req -x509 $key -subj /CN=$name -keyout $name.key -out $name.crt; done
    openssl req -x509 $key -subj /CN=127.0.0.1 -addext subjectAltName=IP:127.0.0.1 \
        -addext basicConstraints=CA:FALSE -CA ours.crt -CAkey ours.key -keyout new.key -out new.crt
    cat new.key >data/server.key; cat new.crt >data/server.crt"#;

fn outcome(url: &str) -> String {
    Database::<Hall>::open(url).map_or_else(|error| error.to_string(), |_| "open".to_owned())
}

#[test]
fn a_server_is_trusted_as_far_as_the_url_says() {
    if let Ok(url) = env::var("RELATIONS_CHILD_URL") {
        return println!("child: {}", outcome(&url));
    }
    let Some(server) = Server::new() else { return };
    let (url, folder) = (server.start(""), server.folder.path());
    let open = |parameters: &str| outcome(&format!("{url}?{parameters}"));
    let [ours, other] = ["ours", "other"].map(|it| format!("{}/{it}.crt", folder.display()));
    if !cfg!(feature = "tls") {
        for parameters in ["sslmode=require", &format!("sslrootcert={ours}")] {
            assert!(
                open(parameters).ends_with("encryption needs the feature `tls` of `relations-sql`")
            );
        }
        return;
    }
    let made = Command::new("sh").args(["-ec", CERTIFICATES]).current_dir(folder).output().unwrap();
    assert!(made.status.success(), "{made:?}");
    server.stop();
    server.start("");

    let misnamed = format!("host=db.example&hostaddr=127.0.0.1&sslrootcert={ours}");
    let trusted = [format!("sslrootcert={ours}"), format!("{misnamed}&sslmode=verify-ca")];
    let connections = [&*trusted[0], &trusted[1], "sslmode=prefer", "", "sslmode=disable"]
        .map(|it| Database::<Hall>::open(&format!("{url}?{it}")).unwrap());
    assert_eq!(Place::on(&url).sql("SELECT count(*) FROM pg_stat_ssl WHERE ssl"), ["4"]);
    drop(connections);
    for parameters in
        ["sslmode=require", "sslmode=verify-full", &misnamed, &format!("sslrootcert={other}")]
    {
        let refusal = open(parameters);
        assert!(
            refusal.contains("certificate") && refusal.contains("`sslmode`"),
            "{parameters}: {refusal}"
        );
    }

    if cfg!(target_os = "linux") {
        let with_ours_in_the_system = |parameters: &str| {
            let variables = [
                ("RELATIONS_CHILD_URL", &*format!("{url}?{parameters}")),
                ("SSL_CERT_FILE", &ours),
            ];
            in_child("a_server_is_trusted_as_far_as_the_url_says", &variables)
        };
        assert_eq!(with_ours_in_the_system("sslmode=verify-full"), "open");
        assert!(with_ours_in_the_system(&format!("sslrootcert={other}")).contains("certificate"));
    }
}

#[test]
fn an_authority_rules_out_a_server_without_encryption() {
    use std::io::{Read, Write};
    let Some(server) = Server::new().filter(|_| cfg!(feature = "tls")) else { return };
    let made = Command::new("sh")
        .args(["-ec", &format!("mkdir data; {CERTIFICATES}")])
        .current_dir(&server.folder)
        .output();
    assert!(made.unwrap().status.success());
    // It declines encryption, as a server with `ssl = off` does, and keeps what it is sent afterwards.
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!(
        "postgres://u:p@{}/shop?sslrootcert={}/ours.crt",
        listener.local_addr().unwrap(),
        server.folder.path().display()
    );
    let sent = std::thread::spawn(move || {
        let (mut client, mut rest) = (listener.accept().unwrap().0, Vec::new());
        client.read_exact(&mut [0; 8]).and_then(|()| client.write_all(b"N")).unwrap();
        client.read_to_end(&mut rest).map(|_| rest).unwrap()
    });
    assert!(outcome(&url).contains("does not support TLS"));
    assert_eq!(sent.join().unwrap(), [0; 0]);
}
