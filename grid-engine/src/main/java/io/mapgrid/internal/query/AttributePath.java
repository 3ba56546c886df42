package io.mapgrid.internal.query;

import io.mapgrid.QueryException;
import io.mapgrid.query.JsonValue;
import java.lang.reflect.Array;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The way from an entry to an attribute, such as {@code lines[any].product.name} or {@code __key.id}. Thread-safe. */
public final class AttributePath {

    private static final String KEY = "__key";
    private static final String VALUE = "this";
    private static final int LONGEST = 200;

    public sealed interface Step {}

    /** A member of an object, a map or a JSON object. */
    public record Name(String name) implements Step {}

    /** An element of a collection or an array. */
    public record Position(int index) implements Step {}

    /** Each element of a collection or an array, or each value of a map. */
    public record Any() implements Step {}

    private final boolean onKey;
    private final Step[] steps;
    private final boolean multiValued;

    /** For each step the accessor used last, which nearly always fits the next entry. A race costs one look-up. */
    private final @Nullable Accessor[] recent;

    private boolean computed;

    private AttributePath(boolean onKey, List<Step> steps) {
        this.onKey = onKey;
        this.steps = steps.toArray(new Step[0]);
        this.multiValued = steps.contains(new Any());
        this.recent = new Accessor[steps.size()];
    }

    /** @throws QueryException if the text is not a path */
    public static AttributePath parse(String path) {
        Objects.requireNonNull(path, "attribute");
        String text = path.startsWith(KEY + "#") ? KEY + "." + path.substring(KEY.length() + 1) : path;
        List<Step> steps = new ArrayList<>();
        int at = text.startsWith("[") ? 0 : readName(text, 0, steps);
        while (at < text.length()) {
            at = switch (text.charAt(at)) {
                case '.' -> readName(text, at + 1, steps);
                case '[' -> readBrackets(text, at + 1, steps);
                default -> throw malformed(text, "'.' or '[' is missing");
            };
            if (steps.size() > LONGEST) {
                throw malformed(text.substring(0, at) + "...", "it has more than " + LONGEST + " steps");
            }
        }
        boolean onKey = steps.get(0).equals(new Name(KEY));
        if (onKey || steps.get(0).equals(new Name(VALUE))) {
            steps.remove(0);
        }
        return new AttributePath(onKey, steps);
    }

    private static int readName(String text, int start, List<Step> steps) {
        int end = start;
        while (end < text.length() && ".[]".indexOf(text.charAt(end)) < 0) {
            end++;
        }
        if (end == start) {
            throw malformed(text, "a name is missing");
        }
        steps.add(new Name(text.substring(start, end)));
        return end;
    }

    private static int readBrackets(String text, int start, List<Step> steps) {
        int end = text.indexOf(']', start);
        String inside = end < 0 ? "" : text.substring(start, end);
        if (inside.equalsIgnoreCase("any")) {
            steps.add(new Any());
        } else if (inside.matches("[0-9]{1,9}")) {
            steps.add(new Position(Integer.parseInt(inside)));
        } else {
            throw malformed(text, "brackets hold a position or 'any'");
        }
        return end + 1;
    }

    private static QueryException malformed(String text, String reason) {
        return new QueryException("'" + text + "' is not an attribute: " + reason);
    }

    /** Whether the path starts at the key, not at the value. */
    public boolean isOnKey() {
        return onKey;
    }

    /** Empty for the key or the value itself. */
    public List<Step> steps() {
        return List.of(steps);
    }

    public boolean isMultiValued() {
        return multiValued;
    }

    /** Whether this thread has read the path through a getter that has no field, and so may depend on the time. */
    boolean hasComputed() {
        return computed;
    }

    /** The attribute of an entry; for a path with {@code [any]}, a list of all its values. */
    public @Nullable Object read(Map.Entry<?, ?> entry) {
        if (multiValued) {
            return readAll(entry);
        }
        Object current = root(entry);
        for (int i = 0; i < steps.length && current != null; i++) {
            current = take(i, current);
        }
        return present(current);
    }

    /** Every value of the attribute: one, unless the path has {@code [any]}. */
    List<@Nullable Object> readAll(Map.Entry<?, ?> entry) {
        List<@Nullable Object> values = new ArrayList<>();
        collect(root(entry), 0, values);
        return values;
    }

    boolean anyMatches(Map.Entry<?, ?> entry, Predicate<@Nullable Object> test) {
        if (!multiValued) {
            return test.test(read(entry));
        }
        List<@Nullable Object> values = readAll(entry);
        for (Object value : values) {
            if (test.test(value)) {
                return true;
            }
        }
        return values.isEmpty() && test.test(null);
    }

    /** The error that a value of this class deserves, as far as declared types tell; null if there is none. */
    @Nullable
    QueryException mismatchWith(Class<?> valueClass) {
        Class<?> type = valueClass;
        for (Step step : steps) {
            if (onKey || !(step instanceof Name named) || isOpenEnded(type)) {
                return null;
            }
            Accessor accessor = Accessor.find(type, named.name());
            if (accessor == null) {
                return Accessor.unknown(type, named.name());
            }
            type = accessor.type();
            if (!Modifier.isFinal(type.getModifiers())) {
                return null;
            }
        }
        return null;
    }

    private static boolean isOpenEnded(Class<?> type) {
        return type == JsonValue.class || type == Optional.class || Map.class.isAssignableFrom(type);
    }

    private @Nullable Object root(Map.Entry<?, ?> entry) {
        if (onKey) {
            return entry.getKey();
        }
        return steps.length > 0 && entry instanceof Candidate candidate ? candidate.content() : entry.getValue();
    }

    private void collect(@Nullable Object start, int from, List<@Nullable Object> values) {
        Object current = start;
        for (int i = from; i < steps.length; i++) {
            if (steps[i] instanceof Any) {
                for (Object element : elements(open(current))) {
                    collect(element, i + 1, values);
                }
                return;
            }
            current = current == null ? null : take(i, current);
        }
        values.add(present(current));
    }

    private @Nullable Object take(int step, Object holder) {
        Accessor accessor = recent[step];
        if (accessor != null && accessor.owner() == holder.getClass()) {
            return accessor.read(holder);
        }
        Object opened = open(holder);
        if (opened == null) {
            return null;
        }
        if (steps[step] instanceof Position position) {
            return opened instanceof Map<?, ?> map
                    ? member(map, position.index())
                    : elements(opened).stream()
                            .skip(position.index())
                            .limit(1)
                            .filter(Objects::nonNull)
                            .findFirst()
                            .orElse(null);
        }
        String name = ((Name) steps[step]).name();
        if (opened instanceof Json.Node node) {
            return node.member(name);
        }
        if (opened instanceof Map<?, ?> map) {
            return member(map, name);
        }
        accessor = Accessor.find(opened.getClass(), name);
        if (accessor == null) {
            throw Accessor.unknown(opened.getClass(), name);
        }
        recent[step] = accessor;
        computed |= !accessor.stored();
        return accessor.read(opened);
    }

    private static @Nullable Object member(Map<?, ?> map, Object name) {
        try {
            return map.get(name);
        } catch (ClassCastException sortedByAnotherType) {
            return null;
        }
    }

    private Collection<?> elements(@Nullable Object holder) {
        if (holder == null) {
            return List.of();
        }
        if (holder instanceof Collection<?> collection) {
            return collection;
        }
        if (holder instanceof Json.Node node) {
            return node.elements();
        }
        if (holder instanceof Map<?, ?> map) {
            return map.values();
        }
        if (holder.getClass().isArray()) {
            return IntStream.range(0, Array.getLength(holder))
                    .mapToObj(i -> Array.get(holder, i))
                    .toList();
        }
        throw new QueryException("'" + this + "' needs a collection or an array, but found a "
                + holder.getClass().getName());
    }

    /** What the next step looks into. */
    private static @Nullable Object open(@Nullable Object holder) {
        Object content = holder instanceof Optional<?> optional ? optional.orElse(null) : holder;
        return content instanceof JsonValue json ? Json.parse(json.getValue()) : content;
    }

    /** What a path that ends here yields. */
    private static @Nullable Object present(@Nullable Object value) {
        if (value instanceof Json.Node node) {
            return node.value();
        }
        return value instanceof Optional<?> optional ? optional.orElse(null) : value;
    }

    /** One spelling for each path, so that conditions and indexes can be matched by text. */
    @Override
    public String toString() {
        boolean plain = steps.length > 0
                && steps[0] instanceof Name first
                && !first.name().equals(VALUE)
                && !first.name().startsWith(KEY);
        StringBuilder text = new StringBuilder(onKey ? KEY : plain ? "" : VALUE);
        for (Step step : steps) {
            if (step instanceof Name named) {
                text.append(text.isEmpty() ? "" : ".").append(named.name());
            } else {
                text.append(step instanceof Position position ? "[" + position.index() + "]" : "[any]");
            }
        }
        return text.toString();
    }
}
