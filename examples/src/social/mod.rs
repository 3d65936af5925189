//! The social network of the Transformation Tool Contest 2018, whose two rankings follow every
//! change. The `social` program and a benchmark use it.

pub mod facts;

use hashbrown::HashSet;
use relations_runtime::relations;

use facts::{Fact, Result, Text};

relations! {
    /// Users, and what they write and like.
    pub model Network;

    entity User {
        #[unique] number: u64,
        name: String,
        friends: User* <- * friends,
        likes: Comment* <- * likers,
    }

    abstract entity Submission {
        #[unique] number: u64,
        /// The digits of the date and time.
        timestamp: u64,
        content: String,
        submitter: User <- * submissions,
        #[owns] comments: Comment* <- ! parent,
    }

    #[index(score, timestamp)]
    entity Post: Submission {
        /// Ten for each direct or indirect comment, and one for each like of those.
        #[cached] score: i64 = sum(comments.weight),
    }

    #[index(influence, timestamp)]
    entity Comment: Submission {
        /// What it and its replies add to the score of the post.
        #[cached] weight: i64 = 10 + count(likers) + sum(comments.weight),
        /// The sum of the squared sizes of the groups of friends among its likers.
        #[cached(reads(likers.friends & likers))]
        influence: i64 = { squared_groups(this.likers()) },
    }
}

/// The sum of the squared sizes of the connected groups of friends among `users`.
fn squared_groups<'m>(users: impl ExactSizeIterator<Item = User<'m>> + Clone) -> i64 {
    if users.len() < 2 {
        return users.len() as i64;
    }
    let (mut unvisited, mut pending): (HashSet<_>, _) = (users.clone().collect(), Vec::new());
    let sizes = users.map(|first| {
        pending.extend(unvisited.take(&first));
        let group = std::iter::from_fn(|| {
            let user = pending.pop()?;
            pending.extend(user.friends().filter(|friend| unvisited.remove(friend)));
            Some(user)
        });
        group.count() as i64
    });
    sizes.map(|size| size * size).sum()
}

impl Network {
    /// The first query: the three posts with the highest score, and then the newest.
    pub fn top_posts(&self) -> impl Iterator<Item = u64> {
        self.posts_by_score_and_timestamp().rev().take(3).map(Post::number)
    }

    /// The second query: the three comments with the most influence, and then the newest.
    pub fn top_comments(&self) -> impl Iterator<Item = u64> {
        self.comments_by_influence_and_timestamp().rev().take(3).map(Comment::number)
    }

    /// Adds one fact.
    ///
    /// # Errors
    /// It repeats an id, or names one that no earlier fact has.
    pub fn add(&mut self, fact: &Fact) -> Result<()> {
        match *fact {
            Fact::User(number, ref name) => _ = self.insert(NewUser::new(number, name))?,
            Fact::Post(Text { number, timestamp, ref content, submitter }) => {
                self.insert(NewPost::new(number, timestamp, content, self.user(submitter)?))?;
            }
            Fact::Comment(Text { number, timestamp, ref content, submitter }, parent) => {
                let (submitter, parent) = (self.user(submitter)?, self.submission(parent)?.id());
                self.insert(NewComment::new(number, timestamp, content, submitter, parent))?;
            }
            Fact::Friends(user, friend) => {
                let (user, friend) = (self.user(user)?, self.user(friend)?);
                self.edit(user)?.friends_mut().add(friend)?;
            }
            Fact::Likes(user, comment) => {
                let (user, comment) = (self.user(user)?, self.comment(comment)?);
                self.edit(user)?.likes_mut().add(comment)?;
            }
        }
        Ok(())
    }

    /// The user with this id in the data.
    ///
    /// # Errors
    /// There is none.
    pub fn user(&self, number: u64) -> Result<UserId> {
        Ok(self.user_by_number(number).ok_or_else(|| format!("no user has the id {number}"))?.id())
    }

    /// The comment with this id in the data.
    ///
    /// # Errors
    /// There is none.
    pub fn comment(&self, number: u64) -> Result<CommentId> {
        match self.submission(number)?.kind() {
            AnySubmission::Comment(comment) => Ok(comment.id()),
            AnySubmission::Post(_) => Err(format!("{number} is a post, not a comment").into()),
        }
    }

    fn submission(&self, number: u64) -> Result<Submission<'_>> {
        let missing = || format!("no post or comment has the id {number}");
        Ok(self.submission_by_number(number).ok_or_else(missing)?)
    }
}
