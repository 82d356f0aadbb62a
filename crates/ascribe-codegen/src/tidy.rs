//! Makes the generated text read as if it were written: no spare parentheses, imports or bindings.

use rustc_hash::FxHashSet;
use syn::visit::Visit;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Pat, Stmt};

/// A program uses only some of the public items, and a grammar may have an arm that never matches.
/// Clippy's advice on style is for code that somebody maintains.
const ALLOWED: &str =
    "dead_code, unused_imports, unreachable_patterns, unreachable_pub, missing_docs, clippy::all";

pub(crate) fn pretty(items: &str) -> Result<String, syn::Error> {
    let mut file = syn::parse_file(items)?;
    Tidy.visit_file_mut(&mut file);
    let mut used = Mentions::default();
    used.visit_file(&file);
    let imports: Vec<&str> = ascribe_compiled::NAMES
        .split(' ')
        .filter(|name| used.0.contains(*name) || *name == "Read" && used.1)
        .collect();
    let mut text = format!("use ascribe::compiled::{{{}}};", imports.join(", "));
    text = prettyplease::unparse(&syn::parse_file(&text)?);
    // One item at a time, so that a blank line can part them.
    let mut was_constant = false;
    for item in std::mem::take(&mut file.items) {
        let is_constant = matches!(item, syn::Item::Const(_));
        text += if is_constant && was_constant { "" } else { "\n" };
        file.items = vec![item];
        text += &prettyplease::unparse(&file);
        was_constant = is_constant;
    }
    Ok(format!(
        "pub use self::generated::*;\n\n#[allow({ALLOWED})]\n#[rustfmt::skip]\nmod generated {{\n\n{text}\n}}\n"
    ))
}

/// The first segments of all paths, and whether a method of `Read` is called.
#[derive(Default)]
struct Mentions(FxHashSet<String>, bool);

impl Visit<'_> for Mentions {
    fn visit_path(&mut self, path: &syn::Path) {
        self.0.extend(path.segments.first().map(|it| it.ident.to_string()));
        syn::visit::visit_path(self, path);
    }

    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        self.1 |= call.method == "read" || call.method == "of";
        syn::visit::visit_expr_method_call(self, call);
    }
}

/// Marks the variables of a pattern that its scope does not mention.
struct Unused(Mentions);

impl Unused {
    fn within(scope: impl FnOnce(&mut Mentions)) -> Unused {
        let mut mentions = Mentions::default();
        scope(&mut mentions);
        Unused(mentions)
    }
}

impl VisitMut for Unused {
    fn visit_pat_ident_mut(&mut self, pattern: &mut syn::PatIdent) {
        let name = pattern.ident.to_string();
        if name.starts_with(|it: char| it.is_ascii_lowercase()) && !self.0.0.contains(&name) {
            pattern.ident = syn::Ident::new(&format!("_{name}"), pattern.ident.span());
        }
    }

    fn visit_expr_mut(&mut self, _: &mut Expr) {}
}

struct Tidy;

impl VisitMut for Tidy {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        match expr {
            Expr::Closure(closure) => {
                let mut unused = Unused::within(|it| it.visit_expr(&closure.body));
                closure.inputs.iter_mut().for_each(|input| unused.visit_pat_mut(input));
            }
            Expr::ForLoop(each) => {
                Unused::within(|it| it.visit_block(&each.body)).visit_pat_mut(&mut each.pat)
            }
            Expr::If(choice) => {
                if let Expr::Let(test) = &mut *choice.cond {
                    Unused::within(|it| it.visit_block(&choice.then_branch)).visit_pat_mut(&mut test.pat);
                }
                if let Some((_, otherwise)) = &mut choice.else_branch
                    && let Expr::Block(block) = &**otherwise
                    && let [Stmt::Expr(inner @ Expr::If(_), None)] = &block.block.stmts[..]
                {
                    **otherwise = inner.clone();
                }
            }
            Expr::Struct(record) => {
                for field in &mut record.fields {
                    if matches!((&field.member, &field.expr), (syn::Member::Named(name), Expr::Path(it)) if it.path.is_ident(name))
                    {
                        field.colon_token = None;
                    }
                }
            }
            _ => {}
        }
        if let Some(simpler) = simplified(expr) {
            *expr = std::mem::replace(simpler, Expr::PLACEHOLDER);
        }
    }

    fn visit_arm_mut(&mut self, arm: &mut syn::Arm) {
        visit_mut::visit_arm_mut(self, arm);
        Unused::within(|it| it.visit_arm(arm)).visit_pat_mut(&mut arm.pat);
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        visit_mut::visit_block_mut(self, block);
        // `{ a; { b; c } }` is `{ a; b; c }`.
        if let Some(Stmt::Expr(Expr::Block(inner), None)) = block.stmts.last_mut()
            && inner.label.is_none()
        {
            let inner = std::mem::take(&mut inner.block.stmts);
            block.stmts.pop();
            block.stmts.extend(inner);
        }
        // `let x = e; x` is `e`.
        if let [.., Stmt::Local(local), Stmt::Expr(Expr::Path(result), None)] = &block.stmts[..]
            && let Pat::Ident(name) = if let Pat::Type(typed) = &local.pat { &*typed.pat } else { &local.pat }
            && let Some(value) =
                local.init.as_ref().filter(|_| result.path.is_ident(&name.ident)).map(|it| (*it.expr).clone())
        {
            block.stmts.truncate(block.stmts.len() - 2);
            block.stmts.push(Stmt::Expr(value, None));
        }
        let mut unused = Unused(Mentions::default());
        for statement in block.stmts.iter_mut().rev() {
            if let Stmt::Local(local) = statement {
                unused.visit_pat_mut(&mut local.pat);
            }
            unused.0.visit_stmt(statement);
        }
    }

    fn visit_item_fn_mut(&mut self, function: &mut syn::ItemFn) {
        visit_mut::visit_item_fn_mut(self, function);
        Unused::within(|it| it.visit_block(&function.block)).visit_signature_mut(&mut function.sig);
    }
}

/// The part of the expression that says the same: `e` of `(e)` and of `Ok(e?)`. The printer puts
/// back the parentheses that precedence needs.
fn simplified(expr: &mut Expr) -> Option<&mut Expr> {
    match expr {
        Expr::Paren(inner) => Some(&mut inner.expr),
        Expr::Call(call) if matches!(&*call.func, Expr::Path(it) if it.path.is_ident("Ok")) => {
            if let Expr::Try(attempt) = call.args.first_mut()? {
                Some(&mut attempt.expr)
            } else {
                None
            }
        }
        _ => None,
    }
}
