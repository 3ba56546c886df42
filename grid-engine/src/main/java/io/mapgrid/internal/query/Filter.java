package io.mapgrid.internal.query;

import io.mapgrid.QueryException;
import io.mapgrid.internal.query.Condition.And;
import io.mapgrid.internal.query.Condition.Constant;
import io.mapgrid.internal.query.Condition.Custom;
import io.mapgrid.internal.query.Condition.InstanceOf;
import io.mapgrid.internal.query.Condition.Not;
import io.mapgrid.internal.query.Condition.OnAttribute;
import io.mapgrid.internal.query.Condition.Or;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** A predicate made ready for many entries: paths are resolved, operands converted and patterns compiled once. */
public final class Filter {

    private interface Test {
        boolean passes(Map.Entry<?, ?> entry);
    }

    private final List<AttributePath> valuePaths = new ArrayList<>();
    private final List<OnAttribute> leaves = new ArrayList<>();
    private final Extractors extractors;
    private final Test root;

    /** Whether the predicate may itself keep a class away from the attributes that it lacks. */
    private boolean guarded;

    /** The class last found to have all attributes. A race only repeats the check. */
    private @Nullable Class<?> checked;

    private Filter(Condition condition, Extractors extractors) {
        this.extractors = extractors;
        this.root = compile(condition);
        if (guarded) {
            valuePaths.clear();
        }
    }

    /** A filter for entries that belong to no map. */
    public static Filter of(io.mapgrid.query.Predicate<?, ?> predicate) {
        return of(predicate, Extractors.NONE);
    }

    /**
     * A filter that several threads may use at once.
     *
     * @param predicate as {@link Extractors#resolve(io.mapgrid.query.Predicate)} gave it on the member that it comes from
     * @throws QueryException if it needs an extractor that is not among these
     */
    public static Filter of(io.mapgrid.query.Predicate<?, ?> predicate, Extractors extractors) {
        Condition condition = Conditions.of(predicate);
        Conditions.checkNesting(condition, Conditions.DEEPEST);
        return new Filter(condition, extractors);
    }

    /** @throws QueryException if the entry lacks an attribute */
    public boolean test(Map.Entry<?, ?> entry) {
        if (!valuePaths.isEmpty()) {
            Object value = entry.getValue();
            QueryException mismatch = value == null ? null : mismatchWith(value.getClass());
            if (mismatch != null) {
                throw mismatch;
            }
        }
        return root.passes(entry);
    }

    /** Whether it may look at an entry's value, and not only at its key. */
    public boolean readsValues() {
        return guarded || !valuePaths.isEmpty();
    }

    /** Its tests of attributes. */
    List<OnAttribute> leaves() {
        return leaves;
    }

    /** If not, a scan reports an unknown attribute, which a short cut that finds nothing would hide. */
    boolean fitsAll(Set<Class<?>> valueClasses) {
        for (Class<?> valueClass : valueClasses) {
            if (mismatchWith(valueClass) != null) {
                return false;
            }
        }
        return true;
    }

    /** The error that any value of this class causes, or null. */
    @Nullable
    QueryException mismatchWith(Class<?> valueClass) {
        if (valueClass != checked) {
            for (AttributePath path : valuePaths) {
                QueryException mismatch = path.mismatchWith(valueClass);
                if (mismatch != null) {
                    return mismatch;
                }
            }
            checked = valueClass;
        }
        return null;
    }

    private Test compile(Condition condition) {
        if (condition instanceof OnAttribute leaf) {
            AttributePath path = extractors.path(leaf.attribute());
            leaves.add(leaf);
            if (!path.isOnKey()) {
                valuePaths.add(path);
            }
            AttributePath.Visitor test = ValueTests.of(leaf);
            return entry -> path.anyMatches(entry, test);
        }
        if (condition instanceof And || condition instanceof Or) {
            return junction(condition.parts(), condition instanceof Or);
        }
        if (condition instanceof Not not) {
            Test negated = compile(not.negated());
            return entry -> !negated.passes(entry);
        }
        if (condition instanceof Constant constant) {
            return entry -> constant.value();
        }
        guarded = true;
        if (condition instanceof InstanceOf type) {
            Map<Class<?>, Boolean> known = new ConcurrentHashMap<>();
            return entry -> entry.getValue() != null
                    && known.computeIfAbsent(entry.getValue().getClass(), c -> isSubtype(c, type.className()));
        }
        return custom((Custom) condition);
    }

    /** @param decisive the result of one part that settles the whole */
    private Test junction(List<Condition> conditions, boolean decisive) {
        Test[] parts = new Test[conditions.size()];
        for (int i = 0; i < parts.length; i++) {
            parts[i] = compile(conditions.get(i));
        }
        return entry -> {
            for (Test part : parts) {
                if (part.passes(entry) == decisive) {
                    return decisive;
                }
            }
            return !decisive;
        };
    }

    @SuppressWarnings("unchecked")
    private static Test custom(Custom custom) {
        return entry -> custom.predicate().apply((Map.Entry<Object, Object>) entry);
    }

    private static boolean isSubtype(@Nullable Class<?> type, String name) {
        return type != null
                && (type.getName().equals(name)
                        || isSubtype(type.getSuperclass(), name)
                        || Arrays.stream(type.getInterfaces()).anyMatch(parent -> isSubtype(parent, name)));
    }
}
