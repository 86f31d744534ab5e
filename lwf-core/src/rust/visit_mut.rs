//! Changes Rust's syntax, as `syn::visit_mut` does, with one traversal for all: see [`super::visit`].

macro_rules! visitors {
    ($($method:ident: $node:ident,)*) => {
        pub trait VisitMut: Erase {
            $(fn $method(&mut self, node: &mut syn::$node) {
                $method(self.erased(), node);
            })*
        }

        $(pub fn $method(visitor: &mut dyn VisitMut, node: &mut syn::$node) {
            syn::visit_mut::$method(&mut Traversal(visitor), node);
        })*

        impl syn::visit_mut::VisitMut for Traversal<'_> {
            $(fn $method(&mut self, node: &mut syn::$node) {
                self.0.$method(node);
            })*
        }
    };
}

visitors! {
    visit_arm_mut: Arm,
    visit_attribute_mut: Attribute,
    visit_block_mut: Block,
    visit_expr_call_mut: ExprCall,
    visit_expr_closure_mut: ExprClosure,
    visit_expr_method_call_mut: ExprMethodCall,
    visit_expr_mut: Expr,
    visit_expr_path_mut: ExprPath,
    visit_field_pat_mut: FieldPat,
    visit_field_value_mut: FieldValue,
    visit_generics_mut: Generics,
    visit_item_fn_mut: ItemFn,
    visit_item_mod_mut: ItemMod,
    visit_item_mut: Item,
    visit_lifetime_mut: Lifetime,
    visit_local_init_mut: LocalInit,
    visit_local_mut: Local,
    visit_macro_mut: Macro,
    visit_parenthesized_generic_arguments_mut: ParenthesizedGenericArguments,
    visit_pat_ident_mut: PatIdent,
    visit_pat_mut: Pat,
    visit_path_mut: Path,
    visit_path_segment_mut: PathSegment,
    visit_return_type_mut: ReturnType,
    visit_stmt_macro_mut: StmtMacro,
    visit_stmt_mut: Stmt,
    visit_trait_bound_mut: TraitBound,
    visit_type_fn_ptr_mut: TypeFnPtr,
    visit_type_mut: Type,
    visit_type_reference_mut: TypeReference,
    visit_where_predicate_mut: WherePredicate,
}

struct Traversal<'v>(&'v mut dyn VisitMut);

/// Lets a default method hand `self` on as a trait object.
pub trait Erase {
    fn erased(&mut self) -> &mut dyn VisitMut;
}

impl<V: VisitMut> Erase for V {
    fn erased(&mut self) -> &mut dyn VisitMut {
        self
    }
}
