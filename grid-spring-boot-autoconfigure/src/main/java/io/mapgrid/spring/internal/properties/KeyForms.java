package io.mapgrid.spring.internal.properties;

import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;

/** Every form that a key can take, read off the property records and Hazelcast's spellings. */
final class KeyForms {

    /** A key of a known form, with what it has in place of each placeholder. */
    record Match(KeyForm form, List<String> filled) {

        String canonical() {
            return form.canonical(filled);
        }

        @Nullable
        String mapName() {
            return form.meaning().get(0).equals("maps") && !filled.isEmpty() ? filled.get(0) : null;
        }

        Match withMapName(String name) {
            List<String> renamed = new ArrayList<>(filled);
            renamed.set(0, name);
            return new Match(form, renamed);
        }
    }

    private static final int TYPO = 2;
    private static final List<String> MAP = List.of("maps", KeyForm.NAME);
    private static final Map<String, String> MIXED_SIZES =
            Map.of("eviction.max-size", "eviction.size", "near-cache.size", "near-cache.max-size");
    static final List<KeyForm> FORMS = collect();

    private KeyForms() {}

    /** The keys that hold no name, for asking a source that cannot list its own. */
    static List<String> fixedKeys() {
        return FORMS.stream()
                .filter(form -> !form.isSection() && form.written().stream().noneMatch(KeyForm::isPlaceholder))
                .map(form -> form.canonical(List.of()))
                .toList();
    }

    /** The form of a key. A variable can have several; the one that leaves least to names is meant. */
    static Optional<Match> match(WrittenKey key) {
        List<Match> matches = new ArrayList<>();
        for (KeyForm form : FORMS) {
            List<String> filled = key.variable() && form.isSection() ? null : form.match(key);
            if (filled != null) {
                matches.add(new Match(form, filled));
            }
        }
        return matches.stream()
                .min(Comparator.<Match>comparingInt(
                                match -> String.join("", match.filled()).length())
                        .thenComparing(match -> match.form().isSection()));
    }

    /** Whether an unknown variable was meant as a setting. Others, such as GRID_SECRET, belong to the application. */
    static boolean isMeantAsSetting(WrittenKey variable) {
        return FORMS.stream().filter(form -> form.written().size() == 1).anyMatch(form -> {
            String first = form.written().get(0);
            return form.isSection()
                    ? variable.words().size() > 1
                            && Spelling.distance(variable.words().get(0), first) <= 1
                    : Spelling.distance(String.join("", variable.words()), first) <= TYPO;
        });
    }

    /** Whether a name taken from a variable ends in what is more likely a mistyped section of the map. */
    static boolean endsInMistypedSection(String name) {
        for (int at = name.indexOf('_'); at >= 0; at = name.indexOf('_', at + 1)) {
            String tail = name.substring(at + 1);
            if (FORMS.stream()
                    .filter(form -> form.type().isRecord() && form.written().size() == MAP.size() + 1)
                    .anyMatch(form -> Spelling.distance(tail, form.written().get(MAP.size())) <= TYPO)) {
                return true;
            }
        }
        return false;
    }

    /** Advice on an unknown key: the nearest valid one, and how it would read if its map's name has dots. */
    static String advice(WrittenKey key) {
        List<String> words = key.words();
        boolean ofMap = words.size() > 1 && Spelling.distance(words.get(0), "maps") <= 1;
        String sizeAdvice = ofMap ? sizeAdvice(key) : null;
        if (sizeAdvice != null) {
            return sizeAdvice;
        }
        List<String> inDefaultMap = new ArrayList<>(List.of("maps", "default"));
        inDefaultMap.addAll(words);
        Optional<Match> forAllMaps = ofMap ? Optional.empty() : match(new WrittenKey(key.text(), inDefaultMap, false));
        if (forAllMaps.isPresent() && !forAllMaps.get().form().isSection()) {
            return "Did you mean '" + GridSettings.shown(forAllMaps.get().canonical()) + "'? It is a setting of maps.";
        }
        String advice = "Did you mean '" + GridSettings.shown(nearest(key, ofMap)) + "'?";
        for (int end = 3; ofMap && !key.variable() && end < words.size(); end++) {
            List<String> regrouped = new ArrayList<>(List.of("maps", key.join(1, end, ".")));
            regrouped.addAll(words.subList(end, words.size()));
            Optional<Match> match = match(new WrittenKey(key.text(), regrouped, false));
            if (match.isPresent()) {
                return advice + " If the map's name has dots, put it in brackets: '"
                        + match.get().canonical() + "'.";
            }
        }
        return advice;
    }

    /** The two limits have different names, and the nearest key to a mix of them is in the other section. */
    private static @Nullable String sizeAdvice(WrittenKey key) {
        for (Map.Entry<String, String> mix : MIXED_SIZES.entrySet()) {
            List<String> filled =
                    new KeyForm(append(MAP, mix.getKey()), append(MAP, mix.getValue()), Integer.class).match(key);
            if (filled != null) {
                return "Did you mean '" + GridSettings.keyOf(filled.get(0)) + "." + mix.getValue()
                        + "'? The limit of a map is eviction.size, and that of its near cache is near-cache.max-size.";
            }
        }
        return null;
    }

    private static String nearest(WrittenKey key, boolean ofMap) {
        record Candidate(String key, int cost) {}
        List<String> words = key.words();
        String last = words.isEmpty() ? "" : words.get(words.size() - 1);
        return FORMS.stream()
                .filter(form -> !form.isSection())
                .map(form -> {
                    List<String> filled = new ArrayList<>();
                    StringBuilder spelled = new StringBuilder();
                    for (int i = 0; i < form.written().size(); i++) {
                        String element = form.written().get(i);
                        if (KeyForm.isPlaceholder(element)) {
                            element = element.equals(KeyForm.INDEX)
                                    ? "0"
                                    : ofMap && i < words.size() ? words.get(i) : "default";
                            filled.add(element);
                        }
                        spelled.append(element);
                    }
                    int cost = 2 * Spelling.distance(String.join("", words), spelled.toString());
                    // The right word in the wrong section is nearer than any but a slip of the finger.
                    String ownLast = form.written().get(form.written().size() - 1);
                    if (Spelling.distance(last, ownLast) == 0
                            && ofMap == (form.written().indexOf("maps") == 0)) {
                        cost = Math.min(cost, 2 * TYPO + 1);
                    }
                    return new Candidate(form.canonical(filled), cost);
                })
                .min(Comparator.comparingInt(Candidate::cost))
                .orElseThrow()
                .key();
    }

    private static List<KeyForm> collect() {
        List<KeyForm> forms = new ArrayList<>();
        collectComponents(List.of(), GridProperties.class, forms);
        List<KeyForm> own = List.copyOf(forms);
        HazelcastSpellings.KEYS.entrySet().stream()
                .sorted(Map.Entry.comparingByKey())
                .forEach(spelling -> {
                    List<String> meaning = append(MAP, spelling.getValue());
                    KeyForm target = own.stream()
                            .filter(form -> form.meaning().equals(meaning))
                            .findFirst()
                            .orElseThrow();
                    forms.add(new KeyForm(append(MAP, spelling.getKey()), meaning, target.type()));
                });
        List<String> perEntryStats = append(MAP, HazelcastSpellings.PER_ENTRY_STATS);
        forms.add(new KeyForm(perEntryStats, perEntryStats, Boolean.class));
        return List.copyOf(forms);
    }

    private static void collectComponents(List<String> path, Class<?> record, List<KeyForm> forms) {
        for (RecordComponent component : record.getRecordComponents()) {
            collect(
                    append(path, Spelling.kebab(component.getName())),
                    ResolvableType.forType(component.getGenericType()),
                    forms);
        }
    }

    private static void collect(List<String> path, ResolvableType type, List<KeyForm> forms) {
        Class<?> raw = type.toClass();
        forms.add(new KeyForm(path, path, raw));
        if (raw.isRecord()) {
            collectComponents(path, raw, forms);
        } else if (raw == List.class) {
            collect(append(path, KeyForm.INDEX), type.getGeneric(0), forms);
        } else if (raw == Map.class) {
            ResolvableType value = type.getGeneric(1);
            collect(append(path, value.toClass().isRecord() ? KeyForm.NAME : KeyForm.REST), value, forms);
        }
    }

    private static List<String> append(List<String> path, String dotted) {
        return Stream.concat(path.stream(), Stream.of(dotted.split("\\.", -1))).toList();
    }
}
