//! Runs one graph function, unchanged, on a plain graph and on a state machine.

use relations_examples::graph::{edges, prune};
use relations_runtime::Error;

mod plain {
    relations_runtime::relations! {
        pub model Network: relations_examples::graph::Graph;

        entity Node { name: String }
        relation Edge { source: Node <- * outgoing, target: Node <- * incoming }
    }
}

mod machine {
    use relations_examples::graph::Graph;

    relations_runtime::relations! {
        pub model Machine: Graph { Node = State, Edge = Transition };

        entity State { #[unique] name: String }
        relation Transition { source: State <- * outgoing, target: State <- * incoming, event: String }
        entity Alarm { #[on_delete(restrict)] watches: State }
    }
}

use machine::{Machine, NewAlarm, NewState, NewTransition};
use plain::{Network, NewEdge, NewNode};

fn main() -> Result<(), Error> {
    let mut network = Network::new();
    let [a, b, c, d] = ["a", "b", "c", "d"].map(|name| network.insert(NewNode::new(name)));
    for (source, target) in [(a, b), (b, a), (c, b), (c, d)] {
        network.insert(NewEdge { source, target })?;
    }
    println!("graph: pruned {:?}", prune(&mut network, a.into())?);
    println!("graph: {}", edges(&network));

    let mut door = Machine::new();
    let closed = door.insert(NewState::new("closed"))?;
    let open = door.insert(NewState::new("open"))?;
    let jammed = door.insert(NewState::new("jammed"))?;
    for (source, target, event) in
        [(closed, open, "push"), (open, closed, "pull"), (jammed, open, "kick")]
    {
        door.insert(NewTransition::new(source, target, event))?;
    }
    // The graph function knows nothing of alarms, but the machine's own rules still hold.
    let alarm = door.insert(NewAlarm::new(jammed))?;
    if let Err(refusal) = prune(&mut door, closed.into()) {
        println!("machine: {refusal}");
    }
    door.remove(alarm)?;
    println!("machine: pruned {:?}", prune(&mut door, closed.into())?);
    println!("machine: {}", edges(&door));
    Ok(())
}
