//! Reads Rust's syntax, as `syn::visit` does.
//!
//! `syn` compiles its whole traversal again for each visitor, and every user of the macro would
//! wait for that. These visitors share one copy. A node that is not listed is still walked through.

macro_rules! visitors {
    ($($method:ident: $node:ident,)*) => {
        pub trait Visit<'ast>: Erase<'ast> {
            $(fn $method(&mut self, node: &'ast syn::$node) {
                $method(self.erased(), node);
            })*
        }

        $(pub fn $method<'ast>(visitor: &mut dyn Visit<'ast>, node: &'ast syn::$node) {
            syn::visit::$method(&mut Traversal(visitor), node);
        })*

        impl<'ast> syn::visit::Visit<'ast> for Traversal<'_, 'ast> {
            $(fn $method(&mut self, node: &'ast syn::$node) {
                self.0.$method(node);
            })*
        }
    };
}

visitors! {
    visit_assoc_type: AssocType,
    visit_attribute: Attribute,
    visit_block: Block,
    visit_expr: Expr,
    visit_expr_match: ExprMatch,
    visit_expr_method_call: ExprMethodCall,
    visit_expr_path: ExprPath,
    visit_file: File,
    visit_fn_arg: FnArg,
    visit_generics: Generics,
    visit_item: Item,
    visit_item_fn: ItemFn,
    visit_item_mod: ItemMod,
    visit_lifetime: Lifetime,
    visit_macro: Macro,
    visit_parenthesized_generic_arguments: ParenthesizedGenericArguments,
    visit_pat: Pat,
    visit_pat_ident: PatIdent,
    visit_path: Path,
    visit_signature: Signature,
    visit_stmt: Stmt,
    visit_stmt_macro: StmtMacro,
    visit_trait_bound: TraitBound,
    visit_type: Type,
    visit_type_fn_ptr: TypeFnPtr,
    visit_type_path: TypePath,
    visit_type_reference: TypeReference,
    visit_use_name: UseName,
    visit_use_rename: UseRename,
}

struct Traversal<'v, 'ast>(&'v mut dyn Visit<'ast>);

/// Lets a default method hand `self` on as a trait object.
pub trait Erase<'ast> {
    fn erased(&mut self) -> &mut dyn Visit<'ast>;
}

impl<'ast, V: Visit<'ast>> Erase<'ast> for V {
    fn erased(&mut self) -> &mut dyn Visit<'ast> {
        self
    }
}
