//! Type parameters in the IR.

use super::{Ascription, Call, Expr, Function, Pattern, Value, Wrapper};
use crate::syntax::{Signature, Substitute, TypeArguments, types};
use std::rc::Rc;
use syn::Type;
use syn::visit_mut::VisitMut;

impl Signature {
    /// `ty`, from this signature, as a caller may write it.
    pub fn outside(&self, ty: &Type) -> Option<Ascription> {
        let own: Vec<syn::Ident> = self.parameters();
        let is_own = |part: &&Type| match part {
            Type::Path(path) => own.contains(&path.path.segments[0].ident),
            Type::Array(_) => self.generics.const_params().next().is_some(),
            _ => false,
        };
        Ascription::of(ty).filter(|_| !types::parts(ty).iter().any(is_own))
    }
}

impl TypeArguments {
    /// The arguments at which `definition` is the `pair` of calls, as far as the pair says them.
    /// Once the intermediate value is gone, nothing else may fix them.
    pub fn of_fold(definition: &Function, pair: &Expr) -> Option<TypeArguments> {
        let model: &Expr = definition.code().ok().filter(|_| definition.signature.is_generic())?;
        let mut found = TypeArguments::holes(&definition.signature);
        if let (Expr::Let(formal, ..), Expr::Let(actual, ..)) = (model, pair)
            && let (Some(formal), Some(actual)) = (formal.rust_type(), actual.rust_type())
        {
            found.learn(formal, actual);
        }
        let types =
            |call: &Call| call.link().and_then(|link| link.types.clone()).unwrap_or_default().0;
        for (formal, actual) in model.calls().into_iter().zip(pair.calls()) {
            types(formal).iter().zip(&types(actual)).for_each(|((_, a), (_, b))| found.learn(a, b));
        }
        Some(found)
    }

    pub fn of_ascription(&self, ascription: &mut Ascription) {
        let (Ascription::Type(ty) | Ascription::Field { of: Some(ty), .. }) = ascription else {
            return;
        };
        let new: Type = self.of_type(ty);
        *ty = Rc::new(types::for_let(&new).unwrap_or(new));
    }

    /// Substitutes throughout `body`, except in the types of its variables.
    pub fn of_body(&self, body: &mut Expr) {
        let constructor = |own: &mut Rc<super::Constructor>| {
            let mut path: Option<syn::Path> = own.path.clone();
            path.iter_mut().for_each(|path| Substitute(self).visit_path_mut(path));
            *own = Rc::new(super::Constructor { name: own.name.clone(), path, style: own.style });
        };
        body.rewrite(
            &mut |value| match value {
                Value::Wrap(Wrapper::Typed(ty), _) => self.of_ascription(ty),
                Value::Con(own, fields) => {
                    constructor(own);
                    let ascriptions = fields.iter_mut().filter_map(|field| field.ty.as_mut());
                    ascriptions.for_each(|ty| self.of_ascription(ty));
                }
                _ => {}
            },
            &mut |op| Substitute(self).visit_expr_mut(Rc::make_mut(&mut op.code)),
        );
        body.for_each(&mut |expr| {
            let Expr::Match(branch) = expr else { return };
            branch.ty.iter_mut().for_each(|ty| self.of_ascription(ty));
            for arm in &mut branch.arms {
                match &mut arm.pattern {
                    Pattern::Other(own, _) => Substitute(self).visit_pat_mut(Rc::make_mut(own)),
                    Pattern::Con { constructor: own, .. } => constructor(own),
                    _ => {}
                }
            }
        });
        body.for_each_call(&mut |call| {
            let known = call.chain.0.iter_mut().filter_map(|link| link.types.as_mut());
            known.flat_map(|own| &mut own.0).for_each(|(_, ty)| *ty = self.of_type(ty));
        });
    }
}
