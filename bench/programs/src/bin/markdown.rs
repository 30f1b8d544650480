#![no_main]
use programs::*;

fn input() -> String {
    prose(9000).lines().enumerate().map(|(i, line)| format!(
        "## T {i}\n{line} *a* **b{i}** [l](u{i} \"t\") `c` ~~d~~ &amp; <b>é</b>\n\n- [x] one\n  1. two\n\n> q\n\n|a|b|\n|-|-:|\n|{i}|2|\n\n")).collect()
}

program!(100, input(), |text: &String, sum| {
    let mut page = String::new();
    pulldown_cmark::html::push_html(
        &mut page,
        pulldown_cmark::Parser::new_ext(text, pulldown_cmark::Options::all()),
    );
    mix(sum, page.as_bytes())
});
