package io.mapgrid.spring.internal.data;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.query.Predicate;
import io.mapgrid.query.Predicates;
import io.mapgrid.spi.Query;
import io.mapgrid.spi.Queryable;
import io.mapgrid.spring.data.AfterLoadCallback;
import io.mapgrid.spring.data.AfterSaveCallback;
import io.mapgrid.spring.data.BeforeSaveCallback;
import io.mapgrid.spring.data.GridEntity;
import io.mapgrid.spring.internal.support.Futures;
import io.mapgrid.spring.internal.support.Text;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.dao.OptimisticLockingFailureException;
import org.springframework.data.auditing.IsNewAwareAuditingHandler;
import org.springframework.data.core.PropertyPath;
import org.springframework.data.domain.Sort;
import org.springframework.data.mapping.PersistentEntity;
import org.springframework.data.mapping.PersistentProperty;
import org.springframework.data.mapping.PersistentPropertyAccessor;
import org.springframework.data.mapping.callback.EntityCallbacks;
import org.springframework.util.ClassUtils;
import org.springframework.util.NumberUtils;
import org.springframework.util.StringUtils;
import org.springframework.util.function.SingletonSupplier;

/** One entity class in its map: saving with ids, versions and auditing, finding, and deleting. */
final class Entities<T> {

    private static final int DELETE_BATCH = 50_000;

    private final PersistentEntity<T, ?> entity;
    private final PersistentProperty<?> id;
    private final @Nullable PersistentProperty<?> version;
    private final String name;
    private final Supplier<GridMap<Object, T>> map;
    private final Ids ids;
    private final TransactionWarning transactionWarning;
    private final EntityModel model;
    private final EntityCallbacks callbacks;
    private final Supplier<IsNewAwareAuditingHandler> auditing;

    Entities(
            PersistentEntity<T, ?> entity,
            EntityModel model,
            Supplier<Grid> grid,
            EntityCallbacks callbacks,
            Supplier<IsNewAwareAuditingHandler> auditing) {
        PersistentProperty<?> idProperty = entity.getIdProperty();
        if (idProperty == null) {
            throw new IllegalArgumentException(
                    entity.getName() + " needs a property that is annotated with @Id or called id");
        }
        GridEntity named = AnnotatedElementUtils.findMergedAnnotation(entity.getType(), GridEntity.class);
        String mapName = named == null || named.value().isEmpty()
                ? StringUtils.uncapitalize(entity.getType().getSimpleName())
                : named.value();
        this.entity = entity;
        this.id = idProperty;
        this.version = entity.getVersionProperty();
        this.name = mapName;
        // Late, since getting a map may load it, from a store that needs other beans.
        this.map = SingletonSupplier.of(() -> grid.get().<Object, T>getMap(mapName))::obtain;
        this.ids = new Ids(grid, mapName);
        this.transactionWarning = new TransactionWarning(grid, mapName);
        this.model = model;
        this.callbacks = callbacks;
        this.auditing = auditing;
        if (version != null
                && !Number.class.isAssignableFrom(ClassUtils.resolvePrimitiveIfNecessary(version.getType()))) {
            throw new IllegalArgumentException("The @Version of " + entity.getName() + " must be a number");
        }
    }

    Class<T> type() {
        return entity.getType();
    }

    GridMap<Object, T> map() {
        return map.get();
    }

    /** The id, or the parts of a composite one. */
    List<String> idAttributes() {
        return model.sortableAttributes(id);
    }

    @SuppressWarnings("unchecked") // Auditing returns what it was given, or a copy of the same class.
    <S extends T> S save(S given) {
        transactionWarning.beforeWrite();
        boolean isNew = entity.isNew(given);
        S prepared =
                callbacks.callback(BeforeSaveCallback.class, (S) auditing.get().markAudited(given), name);
        Object key = get(prepared, id);
        S saved;
        if (key == null || (id.getType() == long.class && key.equals(0L))) {
            saved = insertUnderNewId(prepared);
        } else if (version != null) {
            saved = saveVersioned(prepared, key, version, isNew);
        } else {
            map().set(key, prepared);
            saved = prepared;
        }
        return callbacks.callback(AfterSaveCallback.class, saved, name);
    }

    /** An id that is taken, by hand or by the other side of a split, is passed over. */
    private <S extends T> S insertUnderNewId(S given) {
        S versioned = version == null ? given : with(given, version, nextVersion(get(given, version), version));
        while (true) {
            Object key = ids.next(id.getType());
            S identified = with(versioned, id, key);
            if (map().putIfAbsent(key, identified) == null) {
                return identified;
            }
        }
    }

    private <S extends T> S saveVersioned(S given, Object key, PersistentProperty<?> property, boolean isNew) {
        Object expected = get(given, property);
        S next = with(given, property, nextVersion(expected, property));
        try {
            map().compute(key, (unused, current) -> {
                // A row that was there before versions were kept has the version of a new entity.
                boolean unchanged = current == null ? isNew : Objects.equals(expected, get(current, property));
                if (!unchanged) {
                    throw conflict(key, expected, current, property);
                }
                return next;
            });
            return next;
        } catch (RuntimeException e) {
            with(next, property, expected);
            throw e;
        }
    }

    void deleteById(Object key) {
        transactionWarning.beforeWrite();
        map().delete(key);
    }

    void delete(T given) {
        transactionWarning.beforeWrite();
        Object key = get(given, id);
        PersistentProperty<?> property = version;
        if (key == null) {
            return;
        }
        if (property == null) {
            map().delete(key);
            return;
        }
        Object expected = get(given, property);
        map().compute(key, (unused, current) -> {
            if (current == null ? !entity.isNew(given) : !Objects.equals(expected, get(current, property))) {
                throw conflict(key, expected, current, property);
            }
            return null;
        });
    }

    /** Deletes what the query finds, and returns what was really there to delete. */
    List<T> delete(Query query) {
        return remove(entries(query));
    }

    void deleteAll() {
        Query batch = Query.of(Predicates.alwaysTrue()).window(0, DELETE_BATCH);
        List<Map.Entry<Object, T>> found;
        do {
            found = entries(batch);
        } while (!remove(found).isEmpty() && found.size() == DELETE_BATCH);
    }

    private List<T> remove(List<Map.Entry<Object, T>> entries) {
        transactionWarning.beforeWrite();
        List<CompletableFuture<@Nullable T>> removals = new ArrayList<>();
        entries.forEach(entry -> removals.add(map().removeAsync(entry.getKey()).toCompletableFuture()));
        return removals.stream().map(Futures::join).filter(Objects::nonNull).toList();
    }

    T loaded(T found) {
        return callbacks.callback(AfterLoadCallback.class, found, name);
    }

    List<T> select(Query query) {
        return loadedAll(entries(query));
    }

    /** As the map has them, before any callback. */
    List<Map.Entry<Object, T>> entries(Query query) {
        return Queryable.of(map()).select(query);
    }

    List<T> loadedAll(List<Map.Entry<Object, T>> entries) {
        return entries.stream().map(entry -> loaded(entry.getValue())).collect(Collectors.toCollection(ArrayList::new));
    }

    long count(Predicate<?, ?> predicate) {
        return Queryable.of(map()).count(predicate);
    }

    Query query(Predicate<?, ?> predicate, Sort sort) {
        return query(predicate, sort, type());
    }

    /** @param sorted the class of the matches, which may be a subclass of the entity's */
    static Query query(Predicate<?, ?> predicate, Sort sort, Class<?> sorted) {
        return Query.of(predicate)
                .orderedBy(sort.stream().map(order -> order(order, sorted)).toList());
    }

    private static Query.Order order(Sort.Order order, Class<?> sorted) {
        boolean nullsFirst = order.getNullHandling() == Sort.NullHandling.NATIVE
                ? order.isAscending()
                : order.getNullHandling() == Sort.NullHandling.NULLS_FIRST;
        String attribute = PropertyPath.from(order.getProperty(), sorted).toDotPath();
        return new Query.Order(attribute, order.isDescending(), order.isIgnoreCase(), nullsFirst);
    }

    private OptimisticLockingFailureException conflict(
            Object key, @Nullable Object expected, @Nullable T current, PersistentProperty<?> property) {
        return new OptimisticLockingFailureException(
                type().getSimpleName() + " " + Text.printable(key.toString()) + " was read at version " + expected
                        + " but " + (current == null ? "has been deleted" : "is at version " + get(current, property)));
    }

    @SuppressWarnings("unchecked") // Checked when this was made.
    private static Object nextVersion(@Nullable Object current, PersistentProperty<?> property) {
        long next = current == null ? 0 : ((Number) current).longValue() + 1;
        return NumberUtils.convertNumberToTargetClass(
                next, (Class<? extends Number>) ClassUtils.resolvePrimitiveIfNecessary(property.getType()));
    }

    private @Nullable Object get(T bean, PersistentProperty<?> property) {
        return entity.getPropertyAccessor(bean).getProperty(property);
    }

    /** The same object changed, or for a record a copy. */
    private <S extends T> S with(S bean, PersistentProperty<?> property, @Nullable Object value) {
        PersistentPropertyAccessor<S> accessor = entity.getPropertyAccessor(bean);
        accessor.setProperty(property, value);
        return accessor.getBean();
    }
}
