//! pySigma's pipelines, which change a rule before it is compiled.

mod actions;
mod conditions;
mod replace;
mod subject;

use std::collections::HashMap;

use self::actions::{Action, Scope};
use self::conditions::Conditions;
pub use self::subject::Subject;
use super::fault::{Fault, Kind, Result, invalid, quoted};
use super::files::File;
use super::read::{Node, documents};

/// Those of several files, by their priority and then in the order given.
#[derive(Default)]
pub struct Pipeline {
    stages: Vec<Stage>,
    /// Each with the priority of its file. The last file to run decides.
    variables: HashMap<String, (i64, Vec<String>)>,
}

struct Stage {
    priority: i64,
    path: String,
    line: usize,
    id: String,
    action: Action,
    conditions: Conditions,
}

impl Pipeline {
    pub fn add(&mut self, file: &File) -> Result<()> {
        let [root] = &documents(&file.text()?)?[..] else {
            return invalid(1, "a pipeline is one YAML document");
        };
        // The last two only shape the text of a query.
        let keys = [
            "name",
            "priority",
            "description",
            "allowed_backends",
            "vars",
            "transformations",
            "postprocessing",
            "finalizers",
        ];
        root.only("a pipeline here", &keys)?;
        let priority = match root.text_of("priority")? {
            "" => 0,
            text => {
                text.parse().or_else(|_| invalid(root.line, "`priority` must be a whole number"))?
            }
        };
        for node in root.get("transformations").map_or(&[][..], Node::items) {
            self.stages.push(Stage {
                priority,
                path: file.path.clone(),
                line: node.line,
                id: node.text_of("id")?.into(),
                action: Action::read(node, &conditions::KEYS)?,
                conditions: Conditions::read(node)?,
            });
        }
        self.stages.sort_by_key(|stage| stage.priority);
        let Some(variables) = root.get("vars") else { return Ok(()) };
        for (name, _) in variables.map("`vars`")? {
            // A variable that holds anything but texts is meant for templates.
            if let Some(values) = variables.texts_of(name).ok().filter(|values| !values.is_empty())
                && self.variables.get(name).is_none_or(|&(other, _)| other <= priority)
            {
                self.variables.insert(name.clone(), (priority, values));
            }
        }
        Ok(())
    }

    pub fn may_change_sources(&self) -> bool {
        self.stages.iter().any(|stage| matches!(stage.action, Action::ChangeSource(_)))
    }

    pub fn run(&self, subject: &mut Subject<'_>) -> Result<()> {
        for Stage { path, line, id, action, conditions, .. } in &self.stages {
            // What cannot be done is an error only where it would make a difference.
            if !conditions.may_hold_for_rule(subject) {
                continue;
            }
            let scope = Scope { conditions, id, variables: &self.variables };
            let unsupported = match (action, conditions.unknown()) {
                (Action::ShapesQuery, _) => None,
                (_, Some(condition)) => Some(format!("the condition {}", quoted(condition))),
                (Action::Unsupported(kind), _) if scope.reaches_an_item(subject) => {
                    Some(format!("the transformation {}", quoted(kind)))
                }
                _ => None,
            };
            if let Some(what) = unsupported {
                let title = quoted(subject.rule.text_of("title").unwrap_or_default());
                let cause = format!("{what} is not supported, and it bears on the rule {title}");
                return Err(Fault { line: *line, cause, kind: Kind::Unsupported(path.clone()) });
            }
            action.apply(subject, &scope)?;
            subject.changed_by.push(id.clone());
        }
        Ok(())
    }
}
