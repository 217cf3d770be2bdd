//! Finds the name that a misspelt one was meant to be.

/// The candidate that takes the fewest edits to become `word`, ignoring case. Of equals, the first wins.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // Comparing costs the product of the lengths, so only the start of an absurdly long name counts.
    let comparable = |name: &str| name.chars().flat_map(char::to_lowercase).take(64).collect::<String>();
    let word = comparable(word);
    candidates.into_iter().min_by_key(|candidate| strsim::osa_distance(&word, &comparable(candidate)))
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn swapped_letters_and_case_are_near() {
        assert_eq!(nearest("CUONT", ["amount", "count", "cut"]), Some("count"));
        assert_eq!(nearest("count", []), None);
    }
}
