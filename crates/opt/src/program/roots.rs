//! Gives the unrelated classes that one class switch chooses between a common parent.
//!
//! Flow analysis can then type an interface value as that parent, and the switch can read a class
//! id from it instead of testing for one class after another.

use zenac_ir::{Module, Op, TypeId, scan};

use crate::analysis::partition::Partition;
use crate::edit::all_code;

/// A switch with fewer arms is faster as a chain of tests.
const FEWEST_ARMS: usize = 3;

pub fn run(module: &mut Module) {
    let types = &module.types;
    let mut groups = Partition::<TypeId>::new(types.defs.len());
    scan(all_code(module), |node| {
        if let Op::ClassSwitch(cases) = &node.op
            && cases.len() >= FEWEST_ARMS
            && cases.iter().flatten().all(|&class| !types[class].is_array())
        {
            let mut roots =
                cases.iter().flatten().filter_map(|&class| types.ancestry(class).last());
            let Some(first) = roots.next() else { return };
            roots.for_each(|root| groups.unite(first, root));
        }
    });
    let mut parents = types.defs.with_each(None);
    for class in types.defs.ids() {
        let leader = groups.find(class);
        if leader != class {
            let parent = *parents[leader]
                .get_or_insert_with(|| module.types.add_struct("Object", None, Vec::new()));
            module.types[parent].is_abstract = true;
            module.types[leader].parent = Some(parent);
            module.types[class].parent = Some(parent);
        }
    }
}
