// The model of the files `works-….sql`, which has every kind of rule. Change neither.
relations_runtime::relations! {
    #[derive(Serialize, Deserialize)]
    pub model Works;
    #[unique(name, site)]
    entity Crew {
        #[serial] number: u32, name: String, site: Site <- 0..=3 based, #[retired] colour: u8,
        #[owns] tasks: Task*, likes: Site*, skills: String 1..=2,
        load: u32 = sum(tasks.hours),
        #[invariant] is_fit: bool = load < 100 && name != "no one",
    }
    entity Site { wide: i128, span: (u8, u8)?, ratio: f32, likes: Site* }
    entity Task { hours: u32, #[acyclic] after: Task* <- * before, #[on_delete(restrict)] site: Site? }
    relation Shift { Crew <- * shifts, Site <- * shifts, night: bool }
}

pub fn works() -> Works {
    use relations_runtime::non_empty;
    let mut db = Works::new();
    db.transaction(|tx| {
        let sites = [tx.insert(NewSite::new(i128::MIN, 0.1))?, tx.insert(NewSite::new(7, -2.5))?];
        let crew = tx.insert(NewCrew::new("Early", sites[0], non_empty!["a".to_owned()]))?;
        let tasks = [tx.insert(NewTask::new(3u32))?, tx.insert(NewTask::new(4u32))?];
        tx.edit(crew)?.tasks_mut().set([tasks[1], tasks[0]])?;
        tx.edit(crew)?.likes_mut().add(sites[1])?;
        tx.edit(sites[1])?.set_span(Some((1, 2)));
        tx.edit(sites[1])?.likes_mut().add(sites[0])?;
        tx.edit(tasks[0])?.after_mut().add(tasks[1])?;
        tx.edit(tasks[0])?.set_site(Some(sites[1]))?;
        tx.insert(NewShift::new(crew, sites[1], true))
    })
    .unwrap();
    db
}
