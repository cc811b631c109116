//! A rule on its way through a pipeline.

use std::collections::HashMap;

use crate::sigma::read::{Detection, Field, Item, LogSource, Node};

pub struct Subject<'a> {
    pub rule: &'a Node,
    pub source: LogSource,
    /// All must hold: its own, those of its filters, and those that the pipeline adds.
    pub detections: Vec<Detection>,
    /// Other names that are renamed as its fields are, each with all that it has become.
    pub names: Vec<Vec<Field>>,
    /// Whether those names are a correlation's, which has this rule as a member.
    pub is_correlation: bool,
    /// The ids of the items that have applied.
    pub(super) changed_by: Vec<String>,
    /// What `set_state` and `set_custom_attribute` have set.
    pub(super) state: HashMap<String, String>,
    pub(super) attributes: HashMap<String, String>,
    /// The values of the placeholders that are filled so far.
    pub(super) filled: HashMap<String, Vec<String>>,
}

impl<'a> Subject<'a> {
    pub fn new(
        rule: &'a Node,
        source: LogSource,
        detections: Vec<Detection>,
        names: &[&str],
    ) -> Self {
        let names = names
            .iter()
            .map(|&name| vec![Field { name: Some(name.into()), ..Field::default() }])
            .collect();
        let (changed_by, state, attributes, filled) = Default::default();
        Self {
            rule,
            source,
            detections,
            names,
            is_correlation: false,
            changed_by,
            state,
            attributes,
            filled,
        }
    }

    pub(super) fn items(&mut self) -> impl Iterator<Item = &mut Item> {
        self.detections.iter_mut().flat_map(Detection::items)
    }

    pub(super) fn fields(&mut self) -> impl Iterator<Item = &mut Field> {
        self.items().flat_map(|item| &mut item.fields)
    }
}
