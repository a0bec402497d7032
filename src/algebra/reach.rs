//! Reachability in a directed graph on the numbers below some bound.

/// Marks whatever `from` reaches and is not marked yet, and lists it.
pub(crate) fn reach<I: Iterator<Item = u32>>(from: u32, marked: &mut [bool], edges: impl Fn(u32) -> I) -> Vec<u32> {
    let mut found = Vec::new();
    if !std::mem::replace(&mut marked[from as usize], true) {
        found.push(from);
    }
    let mut visited = 0;
    while let Some(&vertex) = found.get(visited) {
        visited += 1;
        found.extend(edges(vertex).filter(|&next| !std::mem::replace(&mut marked[next as usize], true)));
    }
    found
}

/// For each vertex, the vertices with an edge to it.
pub(crate) fn reversed<I: Iterator<Item = u32>>(vertices: usize, edges: impl Fn(u32) -> I) -> Vec<Vec<u32>> {
    let mut sources = vec![Vec::new(); vertices];
    for vertex in 0..vertices as u32 {
        edges(vertex).for_each(|next| sources[next as usize].push(vertex));
    }
    sources
}
