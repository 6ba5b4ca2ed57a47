//! Rules about what a mapping gives when it is run on the examples of its module.

declare_rules! {
    ArmViolated {
        code: "arm-violated",
        level: Error,
        summary: "On an example, the mapping gives values or objects that the ARM does not allow.",
        explanation: "A mandatory attribute has no value, a single one has several, a value is of the wrong \
            type, or a bound is broken. Either the path or the example is wrong. The report names the \
            instance, and the step at which the path ran dry. Or an object breaks a subtype \
            constraint, an inverse, or a UNIQUE, WHERE or global rule of the ARM. The MIM accepts the \
            example, so that rule has no MIM counterpart. `view` gives it as a warning, as any \
            file may hold more than the module covers.",
        example: r"
//- shop/mapping.yaml
ae:
- entity: Item
  aimelt: item
  refpath: item {item.name = 'jar'}
- entity: Sale
  aimelt: sale
  aa:
  - attribute: sold
    refpath: sale.goods[i] -> item
//- shop/sale.stp
ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('SHOP_MIM')); ENDSEC; DATA;
#1=ITEM('§');
#2=SALE('',(#1));
ENDSEC; END-ISO-10303-21;
",
        failing: "lid",
        passing: "jar",
    }
    EntryNotRun {
        code: "entry-not-run",
        level: Warning,
        summary: "An entry cannot be run, so the examples do not test it.",
        explanation: "It stands for a mapping that is missing or that leads back to it, it extends a path \
            that no module gives, or a derived attribute on its path cannot be evaluated. An entry \
            that has a fault of its own is not reported again.",
        example: r"
//- shop/mapping.yaml
ae:
- entity: Book
  aimelt: §
//- shop/sale.stp
ISO-10303-21; HEADER; FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('SHOP_MIM')); ENDSEC; DATA;
#1=BOOK('atlas');
ENDSEC; END-ISO-10303-21;
",
        failing: "/SUPERTYPE(Item)/",
        passing: "book",
    }
}
