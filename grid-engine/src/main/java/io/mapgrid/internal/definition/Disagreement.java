package io.mapgrid.internal.definition;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;

/**
 * Members declare one map, or one pattern, differently.
 *
 * @param decidedBy the address of the member whose settings are in force
 * @param differences one for each property
 */
public record Disagreement(String map, String decidedBy, List<Difference> differences) {

    /** @param declared each value that is declared, with the addresses of the members that declare it */
    public record Difference(String property, String inForce, Map<String, List<String>> declared) {}

    /** By the name of the map. A member that says nothing of a map counts with the settings that it would use. */
    public static List<Disagreement> in(Agreement agreement) {
        List<Declarer> voters =
                agreement.declarers().stream().filter(Declarer::votes).toList();
        Set<String> names = new TreeSet<>(Set.of("default"));
        voters.forEach(voter -> names.addAll(voter.declaration().named().keySet()));
        List<Disagreement> found = new ArrayList<>();
        for (String name :
                voters.stream().map(Declarer::declaration).distinct().count() > 1 ? names : Set.<String>of()) {
            List<Difference> differences = differences(name, agreement.definitionOf(name), voters);
            if (!differences.isEmpty()) {
                found.add(new Disagreement(name, addressOf(agreement.deciderOf(name)), differences));
            }
        }
        return found;
    }

    private static List<Difference> differences(String map, DefinitionInForce definition, List<Declarer> voters) {
        Map<String, Map<String, List<String>>> byProperty = new LinkedHashMap<>();
        for (Declarer voter : voters) {
            voter.declaration()
                    .definitionOf(map)
                    .properties()
                    .forEach((property, value) -> byProperty
                            .computeIfAbsent(property, unused -> new TreeMap<>())
                            .computeIfAbsent(value, unused -> new ArrayList<>())
                            .add(addressOf(voter)));
        }
        Map<String, String> inForce = new HashMap<>(definition.settings().properties());
        if (definition.storeIds().size() > 1) {
            inForce.put(
                    "map-store",
                    definition.storeIds().stream()
                            .map(id -> definition.providersOf(id).store())
                            .collect(Collectors.joining(" and ")));
        }
        return byProperty.entrySet().stream()
                .filter(property -> property.getValue().size() > 1)
                .map(property -> new Difference(
                        property.getKey(), inForce.getOrDefault(property.getKey(), "none"), property.getValue()))
                .toList();
    }

    private static String addressOf(Declarer declarer) {
        return declarer.address() + (declarer.isInReach() ? "" : " (out of reach)");
    }

    /** The values in force and those that they beat. It names no member, so it stays the same while a deploy rolls on. */
    public String summary() {
        return differences.stream()
                .map(difference -> difference.property() + " is " + difference.inForce() + " (declared: "
                        + String.join(", ", difference.declared().keySet()) + ")")
                .collect(Collectors.joining("; "));
    }
}
