//! One transaction: the lock, the user's updates, the rows, and the two commits.

use relations_runtime::__private::{read, transaction};

use super::log::{self, Mark};
use super::replica::{Doubt, Replica, State};
use crate::cells::{AnyModel, Storable, Trial};
use crate::engine::{CommitFailure, Engine, Guarded};
use crate::error::{Error, Result};
use crate::rows::{self, Entry, Numbers, Source};

/// Why the transaction in memory is rolled back.
enum Abort<E> {
    User(E),
    Ours(Error),
}

impl<E> From<relations_runtime::Error> for Abort<E> {
    fn from(error: relations_runtime::Error) -> Self {
        Self::Ours(error.into())
    }
}

impl<M: Storable> Replica<M> {
    /// The transaction in memory stays open until the database has committed.
    pub(crate) fn transact<T, E: From<Error>>(
        &mut self,
        engine: &mut dyn Engine,
        update: impl FnOnce(&mut M::Transaction<'_>) -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        let engine = Guarded(engine);
        self.lock(engine.0)?;
        let outcome = transaction(&mut self.model, |model| {
            let value = M::__transaction(model, |tx| update(tx).map_err(Abort::User))?;
            self.state.store(engine.0, read(model)?).map_err(Abort::Ours)?;
            Ok(value)
        });
        outcome.map_err(|abort| match abort {
            Abort::User(error) => error,
            Abort::Ours(error) => error.into(),
        })
    }
}

impl State {
    fn store(&mut self, engine: &mut dyn Engine, model: &dyn AnyModel) -> Result<()> {
        let source = Source {
            layout: &self.design.layout,
            dialect: &self.dialect,
            model,
            trial: &Trial::default(),
        };
        let entry = Entry::of(source, &self.design, &mut self.books)?;
        let numbers = self.books.numbers(source.layout, model.tables());
        if entry.is_empty() && numbers.have_serials_of(&self.numbers) {
            return Ok(());
        }
        // Should a user's `Serialize` panic from here on, the books are wrong.
        self.is_stale = true;
        let outcome = numbers
            .require_spare_serials(source.layout, &self.numbers, entry.created_count())
            .and_then(|()| self.write(engine, source, &entry, &numbers))
            .and_then(|mark| self.commit(engine, mark));
        self.is_stale = matches!(outcome, Err(Error::Row { .. }));
        self.mark = outcome.inspect_err(|_| entry.take_back(&mut self.books))?;
        self.numbers = numbers;
        entry.confirm(&self.design.layout, &mut self.books);
        Ok(())
    }

    fn write(
        &self,
        engine: &mut dyn Engine,
        source: Source<'_>,
        entry: &Entry,
        numbers: &Numbers,
    ) -> Result<Mark> {
        let (mark, statement) = log::next(engine, self.mark, numbers, Some(entry))?;
        rows::write(engine, source, &self.design, &self.books, entry, statement)?;
        Ok(mark)
    }

    fn commit(&mut self, engine: &mut dyn Engine, mark: Mark) -> Result<Mark> {
        match engine.commit() {
            Ok(()) => Ok(mark),
            Err(CommitFailure { error, is_in_doubt: false }) => Err(error),
            Err(CommitFailure { error, .. }) => match (self.outcome_of(engine, mark), error) {
                (Ok(Some(true)), _) => Ok(mark),
                (Ok(Some(false)), error) => Err(error),
                (_, error) => {
                    self.doubt = Some(Doubt::Open(mark));
                    Err(Error::Unsettled(if let Error::Engine(cause) = error {
                        cause
                    } else {
                        error.into()
                    }))
                }
            },
        }
    }
}
