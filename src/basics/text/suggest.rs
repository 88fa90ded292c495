//! Advice on a misspelt name.

/// "did you mean ...?" if one of `known` is close to `found`, and otherwise the list.
pub(crate) fn suggest(found: &str, known: &[impl AsRef<str>]) -> String {
    let plain = |name: &str| {
        name.chars().take(80).filter(|c| !"_- ".contains(*c)).collect::<String>().to_lowercase()
    };
    let likeness = |name: &str| {
        let (name, found) = (plain(name), plain(found));
        let is_part = found.len() >= 4 && name.contains(&found);
        strsim::normalized_damerau_levenshtein(&name, &found).max(if is_part { 0.6 } else { 0.0 })
    };
    let names = || known.iter().map(AsRef::as_ref);
    match names().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(best) if likeness(best) >= 0.6 => format!("did you mean `{best}`?"),
        Some(_) => {
            let listed: Vec<String> = names().take(24).map(|name| format!("`{name}`")).collect();
            let more = if known.len() > listed.len() { ", ..." } else { "" };
            format!("the choices are {}{more}", listed.join(", "))
        }
        None => "there is nothing to choose from here".into(),
    }
}
