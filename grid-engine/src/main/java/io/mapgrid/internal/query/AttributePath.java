package io.mapgrid.internal.query;

import io.mapgrid.GridException;
import io.mapgrid.QueryException;
import io.mapgrid.query.JsonValue;
import io.mapgrid.query.ValueExtractor;
import java.lang.reflect.Array;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The way from an entry to an attribute, such as {@code lines[any].product.name} or {@code __key.id}. Thread-safe. */
public final class AttributePath {

    private static final String KEY = "__key";
    private static final String VALUE = "this";
    private static final int LONGEST = 200;
    private static final String BRACKETS = "brackets hold a position or 'any', or the argument of an extractor";

    public sealed interface Step {}

    /** A member of an object, a map or a JSON object. */
    public record Name(String name) implements Step {}

    /** An element of a collection or an array. */
    public record Position(int index) implements Step {}

    /** Each element of a collection or an array, or each value of a map. */
    public record Any() implements Step {}

    /** Other text in brackets after the first name, which is for an extractor. */
    public record Argument(String text) implements Step {}

    /** Is given the values of an attribute, until it returns true. */
    interface Visitor {
        /** @param inDocument whether the value is a member of JSON or of a map, and so has no declared type */
        boolean visit(@Nullable Object value, boolean inDocument);
    }

    private final boolean onKey;
    private final Step[] steps;
    private final boolean multiValued;

    /** If not null, it stands for the first name and the brackets after it. */
    private final @Nullable ValueExtractor<Object, Object> extractor;

    /** For each step the accessor used last, which nearly always fits the next entry. A race costs one look-up. */
    private final @Nullable Accessor[] recent;

    private boolean computed;

    private AttributePath(boolean onKey, List<Step> steps, @Nullable ValueExtractor<Object, Object> extractor) {
        this.extractor = extractor;
        this.onKey = onKey;
        this.steps = steps.toArray(new Step[0]);
        this.multiValued = extractor != null || steps.contains(new Any());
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
        for (int i = 0; i < steps.size(); i++) {
            if (steps.get(i) instanceof Argument argument && !(i == 1 && steps.get(0) instanceof Name)) {
                steps.set(i, positionOf(argument, text));
            }
        }
        return new AttributePath(onKey, steps, null);
    }

    /** The same path, with an extractor in the place of its {@link #firstName}. */
    AttributePath through(ValueExtractor<Object, Object> extractor) {
        return new AttributePath(onKey, steps(), extractor);
    }

    @Nullable
    String firstName() {
        return steps.length > 0 && steps[0] instanceof Name first ? first.name() : null;
    }

    /** Text that only an extractor can understand, or null. */
    @Nullable
    Argument argument() {
        return steps.length > 1 && steps[1] instanceof Argument argument ? argument : null;
    }

    /** The same path with no extractor, where brackets must hold a position. */
    AttributePath withoutExtractor() {
        Argument argument = argument();
        if (argument == null) {
            return this;
        }
        List<Step> plain = new ArrayList<>(steps());
        plain.set(1, positionOf(argument, toString()));
        return new AttributePath(onKey, plain, null);
    }

    private static Position positionOf(Argument argument, String path) {
        if (!argument.text().matches("[0-9]{1,9}")) {
            throw malformed(path, BRACKETS);
        }
        return new Position(Integer.parseInt(argument.text()));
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
        } else if (inside.matches("0|[1-9][0-9]{0,8}")) {
            steps.add(new Position(Integer.parseInt(inside)));
        } else if (!inside.isEmpty() && inside.indexOf('[') < 0) {
            steps.add(new Argument(inside));
        } else {
            throw malformed(text, BRACKETS);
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

    /** Whether an entry may have several values of it, as it may of any extracted attribute. */
    public boolean isMultiValued() {
        return multiValued;
    }

    /** Whether this thread has read the path through a getter that has no field, and so may depend on the time. */
    boolean hasComputed() {
        return computed;
    }

    /** The attribute of an entry; a list of its values if the path has {@code [any]} or an extractor gives several. */
    public @Nullable Object read(Map.Entry<?, ?> entry) {
        if (multiValued) {
            List<@Nullable Object> values = readAll(entry);
            boolean list = values.size() > 1 || Arrays.asList(steps).contains(new Any());
            return list ? values : values.isEmpty() ? null : values.get(0);
        }
        Object current = root(entry);
        for (int i = 0; i < steps.length && current != null; i++) {
            current = take(i, current);
        }
        return present(current);
    }

    /** Every value of the attribute: one, unless the path is {@linkplain #isMultiValued multi-valued}. */
    List<@Nullable Object> readAll(Map.Entry<?, ?> entry) {
        List<@Nullable Object> values = new ArrayList<>();
        visit(entry, false, (value, inDocument) -> !values.add(value));
        return values;
    }

    /**
     * Whether the test holds for a value. Each collection on the way that has no elements counts as one null, and a
     * document that is just a number, a text or a boolean counts as that.
     */
    boolean anyMatches(Map.Entry<?, ?> entry, Visitor test) {
        if (steps.length == 0 && root(entry) instanceof JsonValue json) {
            return test.visit(Json.scalarOrWhole(json), true);
        }
        return visit(entry, true, test);
    }

    private boolean visit(Map.Entry<?, ?> entry, boolean emptyIsNull, Visitor visitor) {
        if (extractor == null) {
            return walk(root(entry), 0, false, emptyIsNull, visitor);
        }
        String argument = steps.length > 1 ? bracketed(steps[1]) : null;
        List<@Nullable Object> extracted = new ArrayList<>(1);
        try {
            extractor.extract(onKey ? entry.getKey() : entry.getValue(), argument, extracted::add);
        } catch (GridException e) {
            throw e;
        } catch (RuntimeException e) {
            throw new QueryException("The extractor of '" + this + "' failed: " + e, e);
        }
        return walkEach(extracted, argument == null ? 1 : 2, false, emptyIsNull, visitor);
    }

    private static @Nullable String bracketed(Step step) {
        if (step instanceof Position position) {
            return String.valueOf(position.index());
        }
        return step instanceof Argument argument ? argument.text() : step instanceof Any ? "any" : null;
    }

    /** The error that a value of this class deserves, as far as declared types tell; null if there is none. */
    @Nullable
    QueryException mismatchWith(Class<?> valueClass) {
        Class<?> type = valueClass;
        for (Step step : steps) {
            if (onKey || extractor != null || !(step instanceof Name named) || isOpenEnded(type)) {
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

    /** Whether the attribute is sure to be no member of a document, in values of this class or of an unknown one. */
    boolean isDeclaredIn(@Nullable Class<?> valueClass) {
        return (steps.length == 0 && valueClass != JsonValue.class)
                || (steps.length == 1
                        && !onKey
                        && valueClass != null
                        && steps[0] instanceof Name named
                        && !isOpenEnded(valueClass)
                        && Accessor.find(valueClass, named.name()) != null);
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

    private boolean walk(
            @Nullable Object start, int from, boolean startInDocument, boolean emptyIsNull, Visitor visitor) {
        Object current = start;
        boolean inDocument = startInDocument;
        for (int i = from; i < steps.length; i++) {
            Accessor accessor = recent[i];
            if (current != null && accessor != null && accessor.owner() == current.getClass()) {
                current = accessor.read(current);
                inDocument = false;
                continue;
            }
            Object opened = open(current);
            inDocument = opened instanceof Json.Node
                    || opened instanceof Map<?, ?>
                    || (inDocument && !(steps[i] instanceof Name));
            if (steps[i] instanceof Any) {
                return walkEach(elements(opened), i + 1, inDocument, emptyIsNull, visitor);
            }
            current = opened == null ? null : take(i, opened);
        }
        return visitor.visit(present(current), inDocument);
    }

    private boolean walkEach(
            Collection<?> elements, int from, boolean inDocument, boolean emptyIsNull, Visitor visitor) {
        for (Object element : elements) {
            if (walk(element, from, inDocument, emptyIsNull, visitor)) {
                return true;
            }
        }
        return emptyIsNull && elements.isEmpty() && visitor.visit(null, inDocument);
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
        if (steps[step] instanceof Argument) {
            throw malformed(toString(), BRACKETS);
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
                text.append('[').append(bracketed(step)).append(']');
            }
        }
        return text.toString();
    }
}
