//! URLs as people write them, each with its meaning or its refusal. Nothing here connects.

use super::settings::Settings;
use super::url;

/// The user, the password, each server with its protection, and the database; or the refusal.
fn meaning(url: &str, variables: &[(&str, &str)]) -> String {
    let variable = |name: &str| variables.iter().find(|it| it.0 == name).map(|it| it.1.to_owned());
    let settings = match url::parse(url, variable).and_then(Settings::of) {
        Ok(settings) => settings,
        Err(error) => return format!("{error} {error:?}"),
    };
    let servers =
        settings.servers.iter().map(|it| format!("{} {} {:?}", it.host, it.port, it.encryption));
    let password = String::from_utf8_lossy(settings.login.get_password().unwrap_or_default());
    let (user, database) = (settings.login.get_user(), settings.login.get_dbname());
    let servers = servers.collect::<Vec<_>>().join(", ");
    format!("{}:{password} at {servers} in {}", user.unwrap_or("-"), database.unwrap_or("-"))
}

#[test]
fn a_url_means_what_it_means_to_libpq() {
    let forms = [
        // Local servers, as Docker and the manuals of sqlx and Diesel write them.
        ("postgres://u:p@localhost/shop", "u:p at localhost 5432 IfOffered in shop"),
        ("postgresql://u@127.0.0.1:5433", "u: at 127.0.0.1 5433 IfOffered in -"),
        ("postgres://u@[::1]:5433/shop", "u: at ::1 5433 IfOffered in shop"),
        ("postgres://u:p@db:5432/shop?sslmode=disable", "u:p at db 5432 Off in shop"),
        ("postgres://%2Frun%2Fpostgresql/shop", "-: at /run/postgresql 5432 Off in shop"),
        (
            "postgres:///shop?host=/cloudsql/a:b:c&sslmode=require",
            "-: at /cloudsql/a:b:c 5432 Off in shop",
        ),
        // Any other server must prove who it is.
        ("postgres://u:p@db/shop", "u:p at db 5432 Verified in shop"),
        ("postgres://u:p@192.0.2.1/shop", "u:p at 192.0.2.1 5432 Verified in shop"),
        ("postgres://localhost.example/shop", "-: at localhost.example 5432 Verified in shop"),
        ("postgres://localhost/shop?hostaddr=192.0.2.1", "-: at localhost 5432 Verified in shop"),
        ("postgres://localhost:1,db:2/shop", "-: at localhost 1 IfOffered, db 2 Verified in shop"),
        ("postgres://db/shop?sslmode=prefer", "-: at db 5432 IfOffered in shop"),
        ("postgres://localhost/shop?sslrootcert=ca.pem", "-: at localhost 5432 Verified in shop"),
        ("postgres://db/shop?sslmode=prefer&sslrootcert=ca.pem", "-: at db 5432 Verified in shop"),
        ("postgres://db/shop?sslmode=verify-ca&sslrootcert=ca.pem", "-: at db 5432 Signed in shop"),
        (
            "postgres://db/shop?sslmode=verify-ca&sslrootcert=system",
            "-: at db 5432 Verified in shop",
        ),
        // As hosted providers write them.
        (
            "postgresql://u:p@ep-1.example/shop?sslmode=require&channel_binding=require&options=endpoint%3Dep-1",
            "u:p at ep-1.example 5432 Verified in shop",
        ),
        (
            "postgres://u.ref:p%40%2F+@pool.example:6543/postgres",
            "u.ref:p@/+ at pool.example 6543 Verified in postgres",
        ),
        (
            "postgres://u%40srv:a?b#c@srv.example/shop?ssl=true",
            "u@srv:a?b#c at srv.example 5432 Verified in shop",
        ),
        // A parameter overrides what stands before it, and may have an `@`.
        ("postgres://a:1/b?host=/tmp&port=2&dbname=c", "-: at /tmp 2 Off in c"),
        (
            "postgres://localhost/shop?password=p&user=me@corp.example",
            "me@corp.example:p at localhost 5432 IfOffered in shop",
        ),
        (
            "postgres:///shop?host=a,b&port=7&target_session_attrs=read-write",
            "-: at a 7 Verified, b 7 Verified in shop",
        ),
    ];
    for (url, expected) in forms {
        assert_eq!(meaning(url, &[]), expected, "{url}");
    }
}

#[test]
fn the_environment_gives_only_what_the_url_leaves_out() {
    let variables = [
        ("PGHOST", "db"),
        ("PGPORT", "7"),
        ("PGUSER", "me"),
        ("PGPASSWORD", "p"),
        ("PGDATABASE", "x"),
    ];
    assert_eq!(meaning("postgres://", &variables), "me:p at db 7 Verified in x");
    assert_eq!(
        meaning("postgres://u@localhost/y", &variables),
        "u:p at localhost 7 IfOffered in y"
    );
    assert_eq!(meaning("postgres://u:q@a:5432/y", &variables), "u:q at a 5432 Verified in y");
}

#[test]
fn any_other_is_refused_with_the_parameters_name_and_without_the_password() {
    let forms = [
        ("postgres://u:hunter@db/shop?pgbouncer=true", "`pgbouncer`"),
        ("postgres://u:hunter@db/shop?statement-cache-capacity=0", "`statement-cache-capacity`"),
        ("postgres://u:hunter@db/shop?sslcert=me.crt", "`sslcert`"),
        ("postgres://u:hunter@db/shop?sslmode=no-verify", "`sslmode`"),
        ("postgres://u:hunter@db/shop?sslmode=disable&sslrootcert=ca.pem", "`sslrootcert`"),
        ("postgres://u:hunter@db/shop?target_session_attrs=standby", "`target_session_attrs`"),
        ("postgres://u:hunter@db/shop?client_encoding=LATIN1", "`client_encoding`"),
        ("postgres://u:hunter@db/shop?connect_timeout=2s", "`connect_timeout`"),
        ("postgres://u:hunter@db/shop?port=1,2", "`port`"),
        ("postgres://u:hunter@/shop", "`host`"),
        ("postgres://u:hunter@db/shop?application_name=shop?schema=tenant_1", "`application_name`"),
        ("postgres://u:x@hunter@db/shop", "percent-encoded"),
        ("postgres://u:1/hunter@db/shop", "percent-encoded"),
        ("postgres://u:100%hunter@db/shop", "percent-encoded"),
        ("postgres://db?password=hunter&user=me@corp.example", "percent-encoded"),
        ("postgres://db/shop&password=hunter", "percent-encoded"),
        ("postgres://db/shop?password=x&hunter=y", "percent-encoded"),
    ];
    for (url, words) in forms {
        let refusal = meaning(url, &[]);
        assert!(refusal.contains("not understood") && refusal.contains(words), "{url}: {refusal}");
        assert!(!refusal.contains("hunter"), "{refusal}");
    }
}

#[test]
fn without_the_feature_a_remote_server_is_refused_and_both_ways_out_are_named() {
    let outcome = |url| Settings::of(url::parse(url, |_| None).unwrap()).unwrap().require_feature();
    assert!(
        outcome("postgres://localhost").is_ok() && outcome("postgres://db?sslmode=disable").is_ok()
    );
    let refusal = outcome("postgres://db").err().map(|it| it.to_string()).unwrap_or_default();
    assert_eq!(
        refusal.contains("`sslmode=disable`") && refusal.contains("`tls`"),
        !cfg!(feature = "tls")
    );
}
