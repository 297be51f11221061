//! Which declarations apply to an element: its attributes, the style sheets' and its own.

use super::css::{self, Declaration};
use super::style::{ONLY_IN_CSS, Properties, Style};
use super::warnings::Warnings;
use super::xml::{self, Ids, Node};
use super::{shapes, values};
use crate::{Limits, Result};
use simplecss::{AttributeOperator, PseudoClass, Selector};
use std::cell::{Cell, OnceCell};
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

/// The selectors have no `:root`, so it becomes an attribute that only the root has.
const ROOT: &str = "respline-root";
const MARKERS: [&str; 3] = ["marker-start", "marker-mid", "marker-end"];

/// The markers at a path's start, at its inner vertices and at its end.
pub(super) type Markers<'a> = [Option<Node<'a>>; 3];

/// What an element must have for a selector to match: `.` and a class, `#` and an id, or `<` and a name.
type Key<'a> = (char, &'a str);
const ANY: Key = ('*', "");

/// From the word that ends it.
fn key_of(selector: &str) -> Key<'_> {
    let before = selector.trim_end_matches(|c: char| c.is_alphanumeric() || "-_".contains(c));
    match (before.chars().last(), &selector[before.len()..]) {
        (_, word) if word.is_empty() || selector.contains('\\') => ANY,
        (Some(mark @ ('.' | '#')), word) => (mark, word),
        (None | Some(' ' | '>' | '+'), word) => ('<', word),
        _ => ANY,
    }
}

fn keys_of(node: Node<'_>) -> BTreeSet<Key<'_>> {
    let classes = xml::attribute(node, "class").unwrap_or_default().split_ascii_whitespace();
    let id = xml::attribute(node, "id").map(|id| ('#', id));
    classes
        .map(|class| ('.', class))
        .chain(id)
        .chain([('<', node.tag_name().name()), ANY])
        .collect()
}

struct Rule<'a> {
    key: Key<'a>,
    selector: Selector<'a>,
    declarations: Rc<[Declaration<'a>]>,
}

/// A file's elements with their declarations.
pub(super) struct Cascade<'a> {
    pub ids: Ids<'a>,
    pub warnings: &'a Warnings,
    /// The weakest first.
    rules: Vec<Rule<'a>>,
    by_key: HashMap<Key<'a>, Vec<usize>>,
    /// For each node.
    declared: Vec<OnceCell<Box<[Declaration<'a>]>>>,
}

/// The text of each style sheet that applies.
pub(super) fn sheets(root: Node, warnings: &Warnings) -> Vec<String> {
    let is_css = |kind: &str| kind.is_empty() || kind.eq_ignore_ascii_case("text/css");
    let mut sheets = Vec::new();
    for node in root.document().descendants() {
        if node.pi().is_some_and(|pi| pi.target == "xml-stylesheet") || node.has_tag_name("link") {
            warnings.left_out("style sheets in other files");
        } else if node.has_tag_name("style")
            && xml::attribute(node, "type").is_none_or(is_css)
            && xml::attribute(node, "media").is_none_or(|media| suits(media, warnings))
        {
            let texts = node.children().filter(Node::is_text).filter_map(|child| child.text());
            sheets.push(texts.collect::<String>().replace(":root", &format!("[{ROOT}]")));
        }
    }
    sheets
}

/// Whether a list of media queries holds on a screen with a light scheme.
fn suits(media: &str, warnings: &Warnings) -> bool {
    let holds = |term: &str| match term.replace("only ", "").replace(' ', "").as_str() {
        "" | "all" | "screen" | "(prefers-color-scheme:light)" => true,
        "print" | "(prefers-color-scheme:dark)" => false,
        _ => {
            warnings.not_understood("@media", media);
            false
        }
    };
    media.to_ascii_lowercase().split(',').any(|query| query.split(" and ").all(holds))
}

fn is_marker(name: &str) -> bool {
    name == "marker" || MARKERS.contains(&name)
}

/// The declarations of a block that a drawing can depend on.
fn relevant(block: &str) -> impl Iterator<Item = Declaration<'_>> {
    css::declarations(block).into_iter().filter_map(|declaration| {
        let name = declaration.name;
        let mut known = Properties::NAMES.iter().chain(&MARKERS).chain(&["marker"]).copied();
        let name = known
            .find(|known| known.eq_ignore_ascii_case(name))
            .or(name.starts_with("--").then_some(name))?;
        Some(Declaration { name, ..declaration })
    })
}

impl<'a> Cascade<'a> {
    /// Fails if its rules would be tried, or their declarations copied, too often.
    pub fn new(
        root: Node<'a>,
        sheets: &'a [String],
        warnings: &'a Warnings,
        limits: &Limits,
    ) -> Result<Self> {
        /// The tries, declarations and words of values that count as one copy.
        const EACH_COPY: f64 = 6.0;
        let declared = root.document().descendants().map(|_| OnceCell::new()).collect();
        let (rules, by_key) = Default::default();
        let mut cascade = Self { ids: Ids::new(root), warnings, rules, by_key, declared };
        sheets.iter().for_each(|sheet| cascade.add_rules(sheet, 0));
        cascade.rules.sort_by_key(|rule| rule.selector.specificity());
        let mut costs: HashMap<Key, f64> = HashMap::new();
        for (index, Rule { key, declarations, .. }) in cascade.rules.iter().enumerate() {
            cascade.by_key.entry(*key).or_default().push(index);
            let words: usize = declarations.iter().map(|one| 1 + one.value.len() / 16).sum();
            *costs.entry(*key).or_default() += 1.0 + words as f64;
        }
        let elements = root.descendants().filter(|node| node.is_element() && !costs.is_empty());
        let cost: f64 = elements.flat_map(keys_of).filter_map(|key| costs.get(&key)).sum();
        limits.check_copies("its style sheets", (cost / EACH_COPY).floor())?;
        Ok(cascade)
    }

    /// Those that match, the weakest first.
    fn rules_for(&self, node: Node<'a>) -> impl Iterator<Item = &Rule<'a>> {
        let mut places: Vec<usize> = keys_of(node)
            .iter()
            .filter_map(|key| self.by_key.get(key))
            .flatten()
            .copied()
            .collect();
        places.sort_unstable();
        places
            .into_iter()
            .map(|place| &self.rules[place])
            .filter(move |rule| self.matches(&rule.selector, node))
    }

    fn add_rules(&mut self, sheet: &'a str, depth: usize) {
        const MOST_NESTED: usize = 8;
        for (prelude, block) in css::rules(sheet) {
            if prelude.starts_with('@') {
                if self.admits(prelude) && depth < MOST_NESTED {
                    self.add_rules(block, depth + 1);
                }
                continue;
            }
            if css::rules(block).next().is_some() {
                self.warnings.not_understood("rules inside", prelude);
            }
            let declarations: Rc<[Declaration]> = relevant(block).collect();
            for text in css::split(prelude, b',').filter(|_| !declarations.is_empty()) {
                match Selector::parse(text) {
                    Some(selector) => self.rules.push(Rule {
                        key: key_of(text),
                        selector,
                        declarations: Rc::clone(&declarations),
                    }),
                    None => self.warnings.not_understood("the selector", text),
                }
            }
        }
    }

    /// Whether the rules inside an at-rule apply.
    fn admits(&self, prelude: &str) -> bool {
        let end = prelude.find([' ', '\t', '\n', '(', '"']).unwrap_or(prelude.len());
        let (name, condition) = (&prelude[..end], prelude[end..].trim());
        let is_one_test = css::function(condition)
            .is_some_and(|(name, _, rest)| name.is_empty() && rest.is_empty());
        match name {
            "@media" => return suits(condition, self.warnings),
            // A browser has whatever a drawing asks for.
            "@supports" if is_one_test => return true,
            "@supports" if condition.starts_with("not") => {}
            "@import" => self.warnings.left_out("style sheets in other files"),
            "@charset" | "@font-face" | "@keyframes" | "@-webkit-keyframes" | "@namespace"
            | "@page" => {}
            _ => self.warnings.not_understood("the rule", prelude),
        }
        false
    }

    fn matches(&self, selector: &Selector, node: Node<'a>) -> bool {
        let steps_left = Cell::new(4 * xml::MOST_LEVELS);
        let matches = selector.matches(&Element { node, steps_left: &steps_left });
        if steps_left.get() == 0 {
            self.warnings.left_out("selectors that take too long to match");
        }
        matches
    }

    /// The weakest first.
    fn declarations(&self, node: Node<'a>) -> &[Declaration<'a>] {
        self.declared[node.id().get_usize()].get_or_init(|| {
            let attributes = xml::attributes(node)
                .filter(|(name, _)| Properties::is_known(name) || is_marker(name))
                .filter(|(name, _)| !ONLY_IN_CSS.contains(name))
                .map(|(name, value)| Declaration {
                    name,
                    value: css::trim(value),
                    is_important: false,
                });
            let mut all: Vec<Declaration> = attributes
                .chain(self.rules_for(node).flat_map(|rule| rule.declarations.iter().copied()))
                .chain(relevant(xml::attribute(node, "style").unwrap_or_default()))
                .filter(|declaration| !declaration.value.is_empty())
                .collect();
            all.sort_by_key(|declaration| declaration.is_important);
            all.into()
        })
    }

    /// The most text that finding an element's style reads.
    pub fn declared_bytes(&self, node: Node<'a>) -> usize {
        let bytes = |Declaration { name, value, .. }: &Declaration| {
            let has_variable = css::Substitution::has_function(value, "var");
            name.len() + value.len() + usize::from(has_variable) * css::Substitution::MOST_BYTES
        };
        self.declarations(node).iter().map(bytes).sum()
    }

    pub fn style(&self, node: Node<'a>, parent: &Style<'a>) -> Style<'a> {
        // The numbers of these are not lengths, and only whether they show matters.
        let is_left_out = shapes::left_out(node).is_some();
        let ignored = Warnings::default();
        parent.child(self.declarations(node), if is_left_out { &ignored } else { self.warnings })
    }

    /// Markers are apart from the style, and take no variables, so that their copies can be counted.
    pub fn markers(&self, node: Node<'a>, inherited: Markers<'a>) -> Markers<'a> {
        let mut markers = inherited;
        for Declaration { name, value, .. } in self.declarations(node) {
            for place in (0..3).filter(|place| ["marker", MARKERS[*place]].contains(name)) {
                let word = values::keyword(value, &["none", "initial", "inherit", "unset"]);
                match (values::url(value), word) {
                    (Some(url), _) => {
                        markers[place] =
                            self.ids.find(url).filter(|found| xml::tag(*found) == "marker")
                    }
                    (_, Some("none" | "initial")) => markers[place] = None,
                    (_, Some(_)) => markers[place] = inherited[place],
                    _ => self.warnings.not_understood(name, value),
                }
            }
        }
        markers
    }

    /// The style of an element where it stands in the file. Markers and gradients have that.
    pub fn style_in_place(&self, node: Node<'a>) -> Style<'a> {
        from_the_root(node).fold(Style::initial(), |parent, node| self.style(node, &parent))
    }

    pub fn markers_in_place(&self, node: Node<'a>) -> Markers<'a> {
        from_the_root(node).fold([None; 3], |inherited, node| self.markers(node, inherited))
    }
}

fn from_the_root(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    node.ancestors().filter(Node::is_element).collect::<Vec<_>>().into_iter().rev()
}

struct Element<'a, 'b> {
    node: Node<'a>,
    /// A selector of many descendants would try every choice of ancestors.
    steps_left: &'b Cell<usize>,
}

impl simplecss::Element for Element<'_, '_> {
    fn parent_element(&self) -> Option<Self> {
        self.steps_left.set(self.steps_left.get().checked_sub(1)?);
        Some(Self { node: self.node.parent_element()?, ..*self })
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        Some(Self { node: self.node.prev_sibling_element()?, ..*self })
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.node.tag_name().name() == name
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator<'_>) -> bool {
        match name {
            ROOT => self.node.parent_element().is_none(),
            _ => xml::attribute(self.node, name).is_some_and(|value| operator.matches(value)),
        }
    }

    fn pseudo_class_matches(&self, class: PseudoClass<'_>) -> bool {
        class == PseudoClass::FirstChild && self.node.prev_sibling_element().is_none()
    }
}
