package io.mapgrid.spring.internal.data;

import io.mapgrid.query.Predicate;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.data.convert.DtoInstantiatingConverter;
import org.springframework.data.core.PropertyPath;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.ScrollPosition;
import org.springframework.data.domain.Slice;
import org.springframework.data.domain.Sort;
import org.springframework.data.domain.Window;
import org.springframework.data.mapping.model.EntityInstantiators;
import org.springframework.data.projection.ProjectionFactory;
import org.springframework.data.repository.query.FluentQuery.FetchableFluentQuery;

/** The fluent form of a query by example. Each step returns a copy. */
record FluentSelection<T, R>(
        Source<T> source,
        Class<?> probeType,
        Predicate<?, ?> predicate,
        Sort sort,
        long most,
        Function<T, R> projection)
        implements FetchableFluentQuery<R> {

    /** What all fluent queries of a repository share. */
    record Source<T>(
            Entities<T> entities, EntityModel model, ProjectionFactory projections, EntityInstantiators instantiators) {

        <P> Function<T, P> projectionTo(Class<P> type) {
            if (type.isInterface() || type.isAssignableFrom(entities.type())) {
                return entity -> projections.createProjection(type, entity);
            }
            DtoInstantiatingConverter converter = new DtoInstantiatingConverter(type, model, instantiators);
            return entity -> type.cast(type.isInstance(entity) ? entity : converter.convert(entity));
        }
    }

    @Override
    public FetchableFluentQuery<R> sortBy(Sort next) {
        return new FluentSelection<>(source, probeType, predicate, sort.and(next), most, projection);
    }

    /** Zero is no limit, as in the other Spring Data modules. */
    @Override
    public FetchableFluentQuery<R> limit(int limit) {
        if (limit < 0) {
            throw new IllegalArgumentException("A limit cannot be negative, but is " + limit);
        }
        return new FluentSelection<>(
                source, probeType, predicate, sort, limit == 0 ? Selection.ALL : limit, projection);
    }

    @Override
    public <P> FetchableFluentQuery<P> as(Class<P> type) {
        return new FluentSelection<>(source, probeType, predicate, sort, most, source.projectionTo(type));
    }

    /** A value travels whole, so there is nothing to gain by leaving properties out. */
    @Override
    public FetchableFluentQuery<R> project(Collection<String> properties) {
        properties.forEach(property -> PropertyPath.from(property, probeType));
        return this;
    }

    @Override
    public @Nullable R oneValue() {
        T found = selection(Pageable.unpaged(), most).one(Pageable.unpaged(), "A query by example");
        return found == null ? null : projection.apply(found);
    }

    @Override
    public @Nullable R firstValue() {
        List<T> found = selection(Pageable.unpaged(), 1).list(Pageable.unpaged());
        return found.isEmpty() ? null : projection.apply(found.get(0));
    }

    @Override
    public List<R> all() {
        return stream().collect(Collectors.toCollection(ArrayList::new));
    }

    @Override
    public Stream<R> stream() {
        return selection(Pageable.unpaged(), most).list(Pageable.unpaged()).stream()
                .map(projection);
    }

    @Override
    public Window<R> scroll(ScrollPosition position) {
        return selection(Pageable.unpaged(), most).scroll(position).map(projection);
    }

    @Override
    public Page<R> page(Pageable page) {
        return selection(page, page.isPaged() ? Selection.ALL : most).page(page).map(projection);
    }

    @Override
    public Slice<R> slice(Pageable page) {
        return selection(page, page.isPaged() ? Selection.ALL : most)
                .slice(page)
                .map(projection);
    }

    @Override
    public long count() {
        return source.entities().count(predicate);
    }

    @Override
    public boolean exists() {
        return selection(Pageable.unpaged(), 1).exists();
    }

    /** A page's own order replaces that of {@link #sortBy}. */
    private Selection<T> selection(Pageable page, long limit) {
        return new Selection<>(source.entities(), Entities.query(predicate, page.getSortOr(sort), probeType), limit);
    }
}
