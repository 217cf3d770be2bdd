//! Makes a failing program small enough to read.
//!
//! It knows nothing of the language: a cut that breaks the program fails in another way, and is undone.

use crate::outline::{Node, render};

/// Drops and unwraps nodes for as long as `still_fails` holds for the text.
pub fn shrink(mut program: Vec<Node>, still_fails: &dyn Fn(&str) -> bool) -> String {
    loop {
        let before = render(&program);
        shrink_list(&mut program, &mut Vec::new(), still_fails);
        if render(&program) == before {
            return before;
        }
    }
}

/// Works from the end, since callers follow their callees and statements their declarations.
fn shrink_list(program: &mut Vec<Node>, path: &mut Vec<usize>, still_fails: &dyn Fn(&str) -> bool) {
    let attempt = |program: &mut Vec<Node>, path: &[usize], change: &dyn Fn(&mut Vec<Node>)| {
        let mut candidate = program.clone();
        change(list_at(&mut candidate, path));
        if still_fails(&render(&candidate)) {
            *program = candidate;
        }
    };
    let mut run = list_at(program, path).len();
    while run > 0 {
        for start in (0..list_at(program, path).len()).step_by(run).rev() {
            attempt(program, path, &|list| drop(list.drain(start..list.len().min(start + run))));
        }
        run = (run / 2).min(list_at(program, path).len());
    }
    for index in (0..list_at(program, path).len()).rev() {
        path.push(index);
        shrink_list(program, path, still_fails);
        path.pop();
        let body = list_at(program, path)[index].body.clone();
        if !body.is_empty() {
            attempt(program, path, &|list| drop(list.splice(index..=index, body.clone())));
        }
    }
}

fn list_at<'a>(program: &'a mut Vec<Node>, path: &[usize]) -> &'a mut Vec<Node> {
    path.iter().fold(program, |list, &index| &mut list[index].body)
}
