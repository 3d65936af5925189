use relations_runtime::relations;

relations! {
    entity Teacher {}
    entity Student {
        advisor: Techer? <- * advisees,
        house: House <- * residents,
        name: String <- * students,
    }
}

fn main() {}
