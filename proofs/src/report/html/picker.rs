//! The equations, instantiated for whichever instance the reader picks.

use super::markup::{class, escape, inline, prose};
use crate::report::instances::{self, named};
use crate::theorem::{Instance, Instantiated};

pub fn equations(all: &[Instance]) -> String {
    let cards: String = all.iter().map(card).collect();
    if all.len() == 1 {
        return cards;
    }
    let default: Option<&Instance> = all.iter().rfind(|it| it.readback.short_name().is_some());
    let option = |instance: &Instance| {
        let is_default: bool = default.is_some_and(|it| it.readback == instance.readback);
        let label: String = format!("{} and {}", named(instance.readback), named(instance.hybrid));
        let selected: &str = if is_default { " selected" } else { "" };
        format!("<option value=\"{}\"{selected}>{}</option>\n", id(instance), escape(&label))
    };
    format!(
        "<p>The two sides coincide when these equations hold. Pick one of the {} instances to see \
         them with its values.</p>\n<div class=picker>\n<div class=picked>\n\
         <select aria-label=Instance>\n{}</select>\n{cards}</div>\n<div>\n{}<p class=legend>{}</p>\n\
         </div>\n</div>\n",
        all.len(),
        all.iter().map(option).collect::<String>(),
        table(all),
        prose(&instances::legend(all))
    )
}

fn card(instance: &Instance) -> String {
    let row = |own @ Instantiated { left, right, .. }: &Instantiated| -> String {
        let (general, parameter): (&str, &str) = instances::sides(own);
        let equation = |left: &str, right: &str| {
            format!("<span><span>{}</span> <span>= {}</span></span>", escape(left), escape(right))
        };
        let class: &str = class(instances::ink(own));
        format!(
            "<div class={class}>{} {}</div>\n",
            equation(general, parameter),
            equation(left, right)
        )
    };
    format!(
        "<div class=instance id=\"{}\">\n<dl><dt>{}<dd>{}<dt>{}<dd>{}</dl>\n\
         <div class=equations>\n<div><h3>In general</h3><h3>In this instance</h3></div>\n{}</div>\n\
         <p>{}</p>\n</div>\n",
        id(instance),
        inline(&named(instance.readback)),
        prose(&instances::values(instance.readback)),
        inline(&named(instance.hybrid)),
        prose(&instances::values(instance.hybrid)),
        instance.equations.iter().map(row).collect::<String>(),
        prose(&instances::conclusion(instance))
    )
}

fn table(all: &[Instance]) -> String {
    let cells = |tag: &str, instance: &Instance, text: fn(&Instantiated) -> &str| -> String {
        let cell = |it: &Instantiated| {
            format!("<{tag} class=\"letters {}\">{}", class(instances::ink(it)), escape(text(it)))
        };
        instance.equations.iter().map(cell).collect()
    };
    let row = |instance: &Instance| {
        format!(
            "<tr><td><a href=\"#{}\">{}</a>{}<td>{}<td>{}\n",
            id(instance),
            escape(&instance.readback.to_string()),
            cells("td", instance, |it| &it.letters),
            escape(&named(instance.hybrid)),
            instances::verdict(instance)
        )
    };
    format!(
        "<table>\n<thead><tr><th>readback{}<th>hybrid<th>verdict\n<tbody>\n{}</table>\n",
        cells("th", &all[0], |it| instances::sides(it).1),
        all.iter().map(row).collect::<String>()
    )
}

fn id(instance: &Instance) -> String {
    escape(&instance.readback.to_string())
}
