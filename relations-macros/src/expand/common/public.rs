//! Public methods, with signatures as a person would write them.
//!
//! An editor shows a signature as it is spelled, so `-> __rt::Option<Line>` should read `->
//! Option<Line>`. But the user may mean a type of their own by `Option`. So the methods go in
//! anonymous blocks that import such words from the runtime, and a method whose signature has the
//! user's own `Option` goes in a block that does not import it.

use std::collections::BTreeSet;

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::quote;

use super::names_runtime;
use crate::model::Model;
use crate::syntax::{bare_words, is_punct, regrouped, unraw};

/// The public methods, sorted into blocks by the words that they import.
pub struct PublicImpls {
    /// The names of the generated types. These are never imported, since any body may name them.
    defined: BTreeSet<String>,
    blocks: Vec<Block>,
}

#[derive(Default)]
struct Block {
    words: Words,
    impls: TokenStream,
}

#[derive(Default)]
struct Words {
    /// The words that have lost their `__rt::`, and so must be imported.
    imported: BTreeSet<String>,
    /// The words that were written without a path, and must keep the meaning that they have outside
    /// the block.
    foreign: BTreeSet<String>,
}

impl Words {
    /// Nothing can be imported beside a macro call, which is recorded as `!`, since it may expand
    /// to any word.
    fn can_import(&self, word: &str) -> bool {
        !self.foreign.contains(word) && !self.foreign.contains("!")
    }

    fn agree_with(&self, other: &Self) -> bool {
        self.imported.iter().all(|word| other.can_import(word))
            && other.imported.iter().all(|word| self.can_import(word))
    }
}

impl PublicImpls {
    pub fn new(model: &Model) -> Self {
        let of_types = model.types.iter().flat_map(|ty| {
            [
                ty.name.clone(),
                ty.id_name(),
                ty.editor_name(),
                ty.new_name(),
                ty.kind_name(),
                ty.record_name(),
                ty.peek_name(),
            ]
        });
        let names = of_types.chain([model.name.clone(), model.transaction_name()]);
        Self { defined: names.map(|name| unraw(&name)).collect(), blocks: Vec::new() }
    }

    /// Adds `head { items }`, such as an impl and its methods. Only signatures are searched for the
    /// user's words, so a body may hold none of the user's Rust but the types in its signature.
    pub fn add(&mut self, head: &TokenStream, items: TokenStream) {
        let mut by_block: Vec<Vec<TokenTree>> = Vec::new();
        let mut tokens = items.into_iter().peekable();
        while tokens.peek().is_some() {
            let (mut item, mut signature) = (Vec::new(), Vec::new());
            while let Some(sign) = tokens.next_if(|token| is_punct(token, '#')) {
                item.extend([sign].into_iter().chain(tokens.next()));
            }
            let end = loop {
                let Some(token) = tokens.next() else { break None };
                let is_block =
                    matches!(&token, TokenTree::Group(it) if it.delimiter() == Delimiter::Brace);
                let is_argument =
                    tokens.peek().is_some_and(|next| is_punct(next, '>') || is_punct(next, ','));
                if is_block && !is_argument || is_punct(&token, ';') {
                    break Some(token);
                }
                signature.push(token);
            };
            let foreign = bare_words(signature.clone()).into_iter().collect();
            let mut words = Words { foreign, ..Words::default() };
            item.extend(self.unqualified(signature, &mut words).into_iter().chain(end));

            let block = self.block_for(words);
            by_block.resize(self.blocks.len(), Vec::new());
            by_block[block].extend(item);
        }
        for (block, items) in self.blocks.iter_mut().zip(by_block).filter(|it| !it.1.is_empty()) {
            let items = Group::new(Delimiter::Brace, items.into_iter().collect());
            block.impls.extend(quote!(#head #items));
        }
    }

    /// Drops each `__rt::` that can go, and records the word after it.
    fn unqualified(&self, tokens: Vec<TokenTree>, words: &mut Words) -> Vec<TokenTree> {
        let mut output: Vec<TokenTree> = Vec::new();
        for mut token in tokens {
            match (&token, &output[..]) {
                (TokenTree::Ident(word), [.., TokenTree::Ident(root), colon, _])
                    if is_punct(colon, ':') && root == "__rt" =>
                {
                    let word = word.to_string();
                    if words.can_import(&word) && !self.defined.contains(&word) {
                        output.truncate(output.len() - 3);
                        words.imported.insert(word);
                    }
                }
                (TokenTree::Group(group), _) if names_runtime(group) => {
                    let inner = self.unqualified(group.stream().into_iter().collect(), words);
                    token = regrouped(group, inner.into_iter().collect());
                }
                _ => {}
            }
            output.push(token);
        }
        output
    }

    /// The position of the first block that agrees with these words, which may be a new one.
    fn block_for(&mut self, words: Words) -> usize {
        let fitting = self.blocks.iter().position(|block| words.agree_with(&block.words));
        let index = fitting.unwrap_or_else(|| {
            self.blocks.push(Block::default());
            self.blocks.len() - 1
        });
        self.blocks[index].words.imported.extend(words.imported);
        self.blocks[index].words.foreign.extend(words.foreign);
        index
    }

    pub fn into_tokens(self) -> TokenStream {
        let block = |Block { words, impls }| {
            let imported = words.imported.iter().map(|word| Ident::new(word, Span::call_site()));
            quote!(const _: () = { use __rt::{#(#imported),*}; #impls };)
        };
        self.blocks.into_iter().map(block).collect()
    }
}
