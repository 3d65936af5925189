//! A closed triangle mesh of half-edges, whose edges are split and collapsed at random.
//!
//! No operation checks whether it may be done: the bounds and the invariants refuse a collapse that
//! would pinch the surface.

use std::collections::HashMap;

use relations_runtime::{Error, Peeking, nav, relations};

relations! {
    model Mesh;

    entity Vertex {
        #[invariant] has_no_double_edge: bool = count(leaving.twin.origin.distinct()) == count(leaving),
    }
    entity Face {}
    entity HalfEdge {
        next: HalfEdge <- ! previous,
        twin: HalfEdge <- ! twin,
        origin: Vertex <- 3..* leaving,
        face: Face <- 3..* edges,
        #[invariant] meets_its_twin: bool = next.origin == twin.origin && origin != twin.origin,
        #[invariant] stays_on_its_face: bool = next.face == face,
    }

    fn euler_characteristic() -> i64 = count(Vertex) - count(HalfEdge) / 2 + count(Face);
}

/// The ends of a half-edge.
struct Ends {
    previous: HalfEdgeId,
    next: HalfEdgeId,
    twin: HalfEdgeId,
    origin: VertexId,
    face: FaceId,
}

/// It works whatever the rest of the mesh lacks just now.
fn ends(mesh: &impl Peeking<Mesh>, edge: HalfEdgeId) -> Ends {
    let read = || {
        let edge = mesh.peek(edge).ok()?;
        let [previous, next, twin] =
            [edge.previous()?, edge.next()?, edge.twin()?].map(|it| it.id());
        Some(Ends { previous, next, twin, origin: edge.origin()?.id(), face: edge.face()?.id() })
    };
    read().expect("every helper leaves each half-edge with all its ends")
}

fn chain(tx: &mut MeshTx<'_>, edges: &[HalfEdgeId]) -> Result<(), Error> {
    edges.windows(2).try_for_each(|pair| tx.edit(pair[0])?.set_next(pair[1]))
}

/// Two twins that lead round to each other, each with its origin and its face.
fn add_edge(tx: &mut MeshTx<'_>, sides: [(VertexId, FaceId); 2]) -> Result<[HalfEdgeId; 2], Error> {
    let ids = [tx.reserve::<HalfEdge>(), tx.reserve::<HalfEdge>()];
    for (side, (origin, face)) in sides.into_iter().enumerate() {
        let twin = ids[1 - side];
        tx.insert_at(ids[side], NewHalfEdge { next: twin, previous: twin, twin, origin, face })?;
    }
    Ok(ids)
}

/// Gives a face the whole loop that `start` is on.
fn enclose(tx: &mut MeshTx<'_>, face: FaceId, start: HalfEdgeId) -> Result<(), Error> {
    let onward = |&edge: &HalfEdgeId| Some(ends(tx, edge).next).filter(|&next| next != start);
    let edges: Vec<_> = std::iter::successors(Some(start), onward).collect();
    tx.edit(face)?.edges_mut().set(edges)
}

/// Joins the origin of `edge` to the corner two steps on.
fn cut_corner(tx: &mut MeshTx<'_>, edge: HalfEdgeId) -> Result<(), Error> {
    let near = ends(tx, edge);
    let beyond = ends(tx, near.next).next;
    let (far, corner) = (ends(tx, beyond), tx.insert(NewFace::new())?);
    let [across, back] = add_edge(tx, [(near.origin, near.face), (far.origin, corner)])?;
    chain(tx, &[near.previous, across, beyond])?;
    chain(tx, &[far.previous, back, edge])?;
    enclose(tx, corner, back)
}

/// Puts a vertex on an edge, and makes four triangles of its two.
fn split(tx: &mut MeshTx<'_>, edge: HalfEdgeId) -> Result<(), Error> {
    let (near, middle) = (ends(tx, edge), tx.insert(NewVertex::new())?);
    let far = ends(tx, near.twin);
    let [onward, back] = add_edge(tx, [(middle, near.face), (far.origin, far.face)])?;
    chain(tx, &[edge, onward, near.next])?;
    chain(tx, &[far.previous, back, near.twin])?;
    tx.edit(near.twin)?.set_origin(middle)?;
    cut_corner(tx, onward)?;
    cut_corner(tx, near.twin)
}

/// Removes an edge, and makes one face of those beside it.
fn dissolve(tx: &mut MeshTx<'_>, edge: HalfEdgeId) -> Result<(), Error> {
    let near = ends(tx, edge);
    let far = ends(tx, near.twin);
    chain(tx, &[near.previous, far.next])?;
    chain(tx, &[far.previous, near.next])?;
    tx.remove_all([edge, near.twin])?;
    enclose(tx, near.face, near.next)?;
    if far.face != near.face {
        tx.remove(far.face)?;
    }
    Ok(())
}

/// Pulls the origin of an edge into its other vertex. The two triangles beside it go.
fn collapse(tx: &mut MeshTx<'_>, edge: HalfEdgeId) -> Result<(), Error> {
    let Ends { previous, twin, origin, .. } = ends(tx, edge);
    let Ends { next: sibling, origin: survivor, .. } = ends(tx, twin);
    dissolve(tx, previous)?;
    dissolve(tx, sibling)?;
    for half in [edge, twin] {
        let half = tx.peek(half)?;
        let (id, neighbours) =
            (half.id(), nav!(half.previous.id).into_iter().chain(nav!(half.next.id)));
        chain(tx, &neighbours.collect::<Vec<_>>())?;
        tx.remove(id)?;
    }
    let orphans: Vec<_> = nav!((tx.peek(origin)?).leaving.id).collect();
    tx.edit(survivor)?.leaving_mut().extend(orphans)?;
    tx.remove(origin).map(drop)
}

fn tetrahedron(tx: &mut MeshTx<'_>) -> Result<(), Error> {
    let vertices = tx.insert_all([(); 4].map(|()| NewVertex::new()))?;
    let pairs =
        (0..4).flat_map(|from| (0..4).map(move |to| (from, to))).filter(|(from, to)| from != to);
    let ids: HashMap<(usize, usize), _> =
        pairs.map(|pair| (pair, tx.reserve::<HalfEdge>())).collect();
    for [a, b, c] in [[0, 1, 2], [0, 2, 3], [0, 3, 1], [1, 3, 2]] {
        let face = tx.insert(NewFace::new())?;
        for (a, b, c) in [(a, b, c), (b, c, a), (c, a, b)] {
            let (next, previous, twin) = (ids[&(b, c)], ids[&(c, a)], ids[&(b, a)]);
            tx.insert_at(
                ids[&(a, b)],
                NewHalfEdge { next, previous, twin, origin: vertices[a], face },
            )?;
        }
    }
    Ok(())
}

fn main() -> Result<(), Error> {
    let (mut mesh, mut rng) = (Mesh::new(), fastrand::Rng::with_seed(1));
    mesh.transaction(tetrahedron)?;
    let [mut splits, mut collapses, mut refusals] = [0; 3];
    for _ in 0..10_000 {
        let edge = rng.choice(mesh.all::<HalfEdge>()).expect("a mesh has edges").id();
        if mesh.all::<Vertex>().count() < rng.usize(..100) {
            mesh.transaction(|tx| split(tx, edge))?;
            splits += 1;
        } else {
            match mesh.transaction(|tx| collapse(tx, edge)) {
                Ok(()) => collapses += 1,
                Err(Error::Invariant { .. } | Error::Multiplicity { .. }) => refusals += 1,
                Err(other) => return Err(other),
            }
        }
        assert_eq!(mesh.euler_characteristic(), 2);
    }
    mesh.check()?;
    let triangles = mesh.all::<Face>().filter(|face| face.edges().count() == 3).count();
    println!("{splits} splits, {collapses} collapses, {refusals} refused");
    println!(
        "{} vertices, {} faces, {triangles} of them triangles",
        mesh.all::<Vertex>().count(),
        mesh.all::<Face>().count()
    );
    println!("Euler characteristic {}", mesh.euler_characteristic());
    Ok(())
}
