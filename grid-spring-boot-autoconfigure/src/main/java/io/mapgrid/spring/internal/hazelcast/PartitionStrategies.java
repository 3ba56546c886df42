package io.mapgrid.spring.internal.hazelcast;

/** How a file places keys. Leaving a strategy out would scatter related entries, and partition predicates would miss them. */
final class PartitionStrategies {

    private static final String DEFAULT = "com.hazelcast.partition.strategy.DefaultPartitioningStrategy";
    private static final String REMEDY =
            " cannot be imported: related entries would lie apart, and partition predicates"
                    + " would miss them. Use a key class that implements io.mapgrid.PartitionAware and returns %s. Then remove"
                    + " the setting.";

    private PartitionStrategies() {}

    /** The default strategy asks {@code PartitionAware} keys, as every map here does, so it needs no property. */
    static void translate(ConfigNode strategy, TranslatedConfig out) {
        String name = strategy.text();
        if (name.equals(DEFAULT) || (name.isEmpty() && strategy.children().isEmpty())) {
            return;
        }
        boolean byText = name.startsWith("com.hazelcast.partition.strategy.String");
        out.refuse(
                strategy,
                "is '" + name + "', which"
                        + REMEDY.formatted(byText ? "the text after the '@'" : "the strategy's partition key"));
    }

    static void refuseAttributes(ConfigNode attributes, TranslatedConfig out) {
        if (attributes.hasText() || !attributes.children().isEmpty()) {
            out.refuse(attributes, REMEDY.formatted("those attributes").strip());
        }
    }
}
