//! The front end: from a module under `#[fuse]` to the IR.

mod arguments;
mod body;
mod constructors;
mod items;
mod local_items;
mod machines;
mod shorthand;
mod tokens;

pub use arguments::{Options, imports_fuse};
pub(crate) use body::{Use, operands};
pub use local_items::LocalItem;
pub use machines::{Mark, is_enclosure};
pub use tokens::MOST_NESTING;

use crate::desugar::Desugared;
use crate::ir::{Function, Name, Program};
use crate::resolve::{self, Declarations, Resolver};
use crate::syntax::Assumption;
use arguments::Arguments;
use items::Items;
use proc_macro2::{Span, TokenStream};
use std::collections::BTreeMap;
use std::rc::Rc;
use syn::spanned::Spanned;
use syn::{Item, ItemMod};

/// A module, read.
#[derive(Debug)]
pub struct Module {
    /// The module in the core: no `fuse` attribute is left, and shorthands are written out.
    pub syntax: ItemMod,
    /// How it was translated to that.
    pub desugared: Desugared,
    /// The reading without the translation, if that changed anything.
    pub as_written: Option<Box<Module>>,
    pub program: Program,
    pub compositions: Vec<Composition>,
    /// What the bodies in `program` still need of the items that they declared.
    pub local_items: Vec<LocalItem>,
    /// What the reading of each function, by its name, takes for granted.
    pub assumptions: Vec<(Name, Assumption)>,
    /// The options of each composition, by its name.
    pub options: BTreeMap<Name, Options>,
    /// The methods that the attribute names as `view` and `build`.
    pub view: Option<[syn::Ident; 2]>,
    /// The functions and methods that ask for `machine`.
    pub machines: Vec<Mark>,
    /// The composition that a proved claim is about. It need not fuse.
    pub claimed: Option<Name>,
    /// The file around the module, if it could be read.
    pub file: Option<Rc<syn::File>>,
    /// Mistakes in the attributes. The compositions that they concern are left out.
    pub errors: Vec<syn::Error>,
}

/// A function that the user asks to have fused.
#[derive(Clone, Debug)]
pub struct Composition {
    pub name: Name,
    pub span: Span,
    pub commute: bool,
    pub machine: bool,
    pub trust: bool,
    /// Whether it belongs to a reading that `desugar` has changed.
    pub is_translated: bool,
}

impl Module {
    /// The functions as the user wrote them, in their file.
    pub fn resolver(&self) -> Resolver<'_> {
        let items: &[Item] = match self.desugared.is_changed() {
            true => &self.desugared.source,
            false => crate::syntax::content(&self.syntax),
        };
        let lifted: &[resolve::Method] =
            if self.desugared.is_changed() { &self.desugared.methods } else { &[] };
        Resolver::new(
            Declarations::in_file(&self.syntax.ident, items, self.file.as_deref()),
            lifted,
        )
    }

    /// The error for a module that asks for nothing.
    pub fn idleness(&self) -> Option<syn::Error> {
        let is_idle: bool = self.compositions.is_empty()
            && self.machines.is_empty()
            && self.errors.is_empty()
            && self.claimed.is_none();
        let advice = "nothing to fuse in this module: put `#[fuse]` on each composition too";
        is_idle.then(|| syn::Error::new(self.syntax.ident.span(), advice))
    }

    /// The function of the core that has this name.
    pub fn function(&self, name: &str) -> Option<&syn::ItemFn> {
        crate::syntax::functions(&self.syntax).find(|it| it.sig.ident == name)
    }

    /// The function of `resolver` that `function` was lowered from, or is a part of.
    pub fn written<'r>(
        &self,
        resolver: &'r Resolver,
        function: &Function,
    ) -> Option<&'r resolve::Function<'r>> {
        let name: &str = self.desugared.owner(function.spelling());
        resolver.functions.own().find(|it| it.name() == name)
    }
}

/// Gives the tokens of the file around a module. A derivation found with them holds without.
pub type Surroundings<'a> = &'a dyn Fn() -> Option<TokenStream>;

/// Reads `item`, which had `#[fuse(arguments)]` on it.
pub fn module(
    arguments: TokenStream,
    item: TokenStream,
    file: Surroundings,
) -> syn::Result<Module> {
    let mut syntax: ItemMod = match syn::parse2(prepared(item)?)? {
        Item::Mod(inline) if inline.content.is_some() => inline,
        other => machines::enclose(&other, &arguments).ok_or_else(|| misplaced(&other))?,
    };
    let mut errors: Vec<syn::Error> = Vec::new();
    let arguments: Arguments = syn::parse2(arguments).unwrap_or_else(|error| {
        errors.push(error);
        Arguments::default()
    });
    let usable: bool = errors.is_empty();
    let content: &mut Vec<Item> =
        syntax.content.as_mut().map(|(_, items)| items).expect("an inline module");
    content.retain(|item| !matches!(item, Item::Use(import) if imports_fuse(import)));
    let mut machines: Vec<Mark> = machines::marks(content, arguments.options.machine);
    let mut desugared = Desugared::new(content, arguments::is_fuse);
    let mut marked: Vec<(syn::Ident, Options)> = arguments::take_from(content, &mut errors);
    for shorthand in &arguments.shorthands {
        match shorthand::write_out(shorthand, content) {
            Ok(function) => {
                machines.extend(arguments.options.machine.then(|| Mark::of(&shorthand.name)));
                content.push(Item::Fn(function));
                marked.push((shorthand.name.clone(), Options::default()));
            }
            Err(error) => errors.push(error),
        }
    }
    desugared.translate(content, &marked.iter().map(|(name, _)| name.clone()).collect::<Vec<_>>());
    let tokens: Option<TokenStream> = file().filter(|it| tokens::check_nesting(it).is_ok());
    let file: Option<Rc<syn::File>> = tokens.and_then(|it| syn::parse2(it).ok()).map(Rc::new);
    let read = |syntax, desugared, errors| {
        read(syntax, desugared, (&arguments, &marked, usable), errors, file.clone(), None)
    };
    let as_written = desugared.is_changed().then(|| {
        let mut written: ItemMod = syntax.clone();
        desugared.restore(&mut written);
        Box::new(read(written, Desugared::default(), Vec::new()))
    });
    Ok(Module { as_written, machines, ..read(syntax, desugared, errors) })
}

/// Reads a module whose functions are to be compared. Those that are `opaque` have no body in
/// sight, and each of the `outlined` was made from a part of another.
pub fn claim(
    arguments: TokenStream,
    mut syntax: ItemMod,
    opaque: &[syn::Ident],
    outlined: BTreeMap<String, String>,
) -> syn::Result<Module> {
    let (arguments, mut errors): (Arguments, Vec<syn::Error>) =
        (syn::parse2(arguments)?, Vec::new());
    let content: &mut Vec<Item> = crate::syntax::content_mut(&mut syntax);
    let mut marked: Vec<(syn::Ident, Options)> = arguments::take_from(content, &mut errors);
    for shorthand in &arguments.shorthands {
        content.push(Item::Fn(shorthand::write_out(shorthand, content)?));
        marked.push((shorthand.name.clone(), Options::default()));
    }
    let options = (&arguments, &marked[..], true);
    let module: Module =
        read(syntax, Desugared::with_outlined(outlined), options, errors, None, Some(opaque));
    module.errors.first().cloned().map_or(Ok(module), Err)
}

/// Lowers `syntax`, which is in the core. Only a claim has `opaque` functions.
fn read(
    syntax: ItemMod,
    desugared: Desugared,
    (arguments, marked, usable): (&Arguments, &[(syn::Ident, Options)], bool),
    mut errors: Vec<syn::Error>,
    file: Option<Rc<syn::File>>,
    opaque: Option<&[syn::Ident]>,
) -> Module {
    let content: &[Item] = syntax.content.as_ref().map_or(&[], |(_, items)| items);
    let (content, local_items): (Vec<Item>, Vec<LocalItem>) = local_items::take_out(content);
    let module = Declarations::of_items(&content);
    let in_file = Declarations::in_file(&syntax.ident, &content, file.as_deref());
    let mut items = Items { view: arguments.view.clone(), ..Items::new(&module, &in_file) };
    if let Some(opaque) = opaque {
        items = items.of_claim(opaque);
    }
    let program: Program = body::program(&items, marked, &mut errors);
    let composition = |(ident, own): &(syn::Ident, Options)| Composition {
        name: ident.to_string().into(),
        span: ident.span(),
        commute: own.commute || arguments.options.commute,
        machine: own.machine || arguments.options.machine,
        trust: own.trust || arguments.options.trust,
        is_translated: desugared.is_changed(),
    };
    let wanted = marked.iter().filter(|(_, options)| usable && options.one_of.is_none());
    let options = marked
        .iter()
        .map(|(ident, own)| (ident.to_string().into(), own.within(&arguments.options)));
    let declared = wanted.map(composition).filter(|it| program.get(&it.name).is_ok());
    let (compositions, assumptions) = (declared.collect(), desugared.assumptions());
    Module {
        syntax,
        desugared,
        as_written: None,
        machines: Vec::new(),
        program,
        compositions,
        local_items,
        assumptions,
        options: options.collect(),
        view: arguments.view.clone(),
        claimed: None,
        file,
        errors,
    }
}

/// A module under `#[fuse]` in a file: the attribute's arguments, and the module without it.
#[derive(Clone, Debug)]
pub struct Marked {
    pub arguments: TokenStream,
    pub module: ItemMod,
}

/// `tokens` as the front end takes them, unless they nest too deeply.
pub fn prepared(tokens: TokenStream) -> syn::Result<TokenStream> {
    tokens::check_nesting(&tokens).map(|()| tokens::prepare(tokens))
}

/// Parses a source file.
pub fn file(text: &str) -> syn::Result<syn::File> {
    tokens::check_nesting(&lexed(text)?)?;
    syn::parse_file(text)
}

/// Whether `file` refuses `text` for its depth, and not for a mistake.
pub fn nests_too_deeply(text: &str) -> bool {
    lexed(text).is_ok_and(|it| tokens::check_nesting(&it).is_err())
}

fn lexed(text: &str) -> syn::Result<TokenStream> {
    let after_shebang: &str =
        if text.starts_with("#!/") { text.split_once('\n').map_or("", |it| it.1) } else { text };
    let why = "this is not Rust: a bracket or a quote is unmatched, or a character is out of place";
    after_shebang.parse().map_err(|it: proc_macro2::LexError| syn::Error::new(it.span(), why))
}

/// Reads a text that holds exactly one module under `#[fuse]`, with no mistake in it.
pub fn text(source: &str) -> syn::Result<Module> {
    let [only] = &file(source)?.items[..] else {
        return Err(syn::Error::new(Span::call_site(), "expected exactly one module"));
    };
    let mut marked = Marked::of_item(only)
        .ok_or_else(|| syn::Error::new(only.span(), "expected `#[fuse]` on the module"))?;
    // A certificate of format 1 may hold this mistake, which concerns none of its steps.
    arguments::take_from_traits(crate::syntax::content_mut(&mut marked.module));
    let mut module: Module = marked.read(&|| None)?;
    module.errors.pop().map_or(Ok(module), Err)
}

impl Marked {
    pub fn new(module: &ItemMod) -> Option<Marked> {
        let mut module: ItemMod = module.clone();
        let index: usize = module.attrs.iter().position(arguments::is_fuse)?;
        let arguments: TokenStream = arguments::inside(&module.attrs.remove(index));
        Some(Marked { arguments, module })
    }

    /// A module, or else a machine that needs none.
    pub fn of_item(item: &Item) -> Option<Marked> {
        match item {
            Item::Mod(module) => Marked::new(module),
            other => machines::enclose_marked(other)
                .map(|(arguments, module)| Marked { arguments, module }),
        }
    }

    pub fn read(&self, file: Surroundings) -> syn::Result<Module> {
        module(self.arguments.clone(), quote::ToTokens::to_token_stream(&self.module), file)
    }
}

fn misplaced(item: &Item) -> syn::Error {
    let (span, advice): (Span, &str) = match item {
        Item::Fn(function) => (
            function.sig.ident.span(),
            "`#[fuse]` on a function needs to see the stages: put them and this function \
             directly in one inline module, and put `#[fuse]` on that module too",
        ),
        Item::Mod(module) => (
            module.ident.span(),
            "`#[fuse]` cannot see into another file: write the module inline, as `mod name { … }`",
        ),
        other => {
            (other.span(), "`#[fuse]` goes on an inline module, and on the compositions in it")
        }
    };
    syn::Error::new(span, advice)
}
