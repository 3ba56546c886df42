package io.mapgrid.spring.internal.data;

import io.mapgrid.query.Predicate;
import io.mapgrid.query.Predicates;
import io.mapgrid.spi.Query;
import java.lang.reflect.Method;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.dao.IncorrectResultSizeDataAccessException;
import org.springframework.data.convert.DtoInstantiatingConverter;
import org.springframework.data.domain.Limit;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.SliceImpl;
import org.springframework.data.domain.Sort;
import org.springframework.data.mapping.model.EntityInstantiators;
import org.springframework.data.repository.query.ParameterAccessor;
import org.springframework.data.repository.query.ParametersParameterAccessor;
import org.springframework.data.repository.query.QueryMethod;
import org.springframework.data.repository.query.RepositoryQuery;
import org.springframework.data.repository.query.ResultProcessor;
import org.springframework.data.repository.query.ReturnedType;
import org.springframework.data.repository.query.parser.PartTree;
import org.springframework.data.support.PageableExecutionUtils;
import org.springframework.util.ClassUtils;

/** One query method of a repository: a condition, what to do with the matches, and the form to return them in. */
final class MethodQuery<T> implements RepositoryQuery {

    private enum Action {
        FIND,
        COUNT,
        EXISTS,
        DELETE;

        static Action of(boolean count, boolean exists, boolean delete) {
            if (Stream.of(count, exists, delete).filter(set -> set).count() > 1) {
                throw new IllegalArgumentException("A query can do only one of count, exists and delete");
            }
            return count ? COUNT : exists ? EXISTS : delete ? DELETE : FIND;
        }
    }

    private final QueryMethod method;
    private final Entities<T> entities;
    private final EntityModel model;
    private final EntityInstantiators instantiators = new EntityInstantiators();
    private final Function<ParameterAccessor, Predicate<?, ?>> condition;
    private final Action action;
    private final Sort sort;
    private final Limit top;

    MethodQuery(Method declared, QueryMethod method, Entities<T> entities, EntityModel model) {
        this.method = method;
        this.entities = entities;
        this.model = model;
        var query = AnnotatedElementUtils.findMergedAnnotation(declared, io.mapgrid.spring.data.Query.class);
        if (query != null) {
            this.condition = new DeclaredCondition(query.value(), method, entities.type());
            this.action = Action.of(query.count(), query.exists(), query.delete());
            this.sort = Sort.unsorted();
            this.top = Limit.unlimited();
        } else {
            PartTree tree = new PartTree(declared.getName(), entities.type());
            this.condition = new DerivedCondition(tree, method);
            this.action = Action.of(tree.isCountProjection(), tree.isExistsProjection(), tree.isDelete());
            this.sort = tree.getSort();
            this.top = tree.getResultLimit();
            if (tree.isDistinct()
                    && action == Action.FIND
                    && (!method.isQueryForEntity() || method.getParameters().hasDynamicProjection())) {
                throw new IllegalArgumentException("Distinct is supported for entities, not for projections");
            }
        }
        entities.query(Predicates.alwaysTrue(), sort);
        checkReturnType();
    }

    private void checkReturnType() {
        if (method.isScrollQuery() || method.isSearchQuery()) {
            throw new IllegalArgumentException("Scrolling and searching are not supported; return a Slice or a Page");
        }
        Class<?> returned = ClassUtils.resolvePrimitiveIfNecessary(method.getReturnedObjectType());
        boolean number = Number.class.isAssignableFrom(returned);
        boolean fits = switch (action) {
            case COUNT -> number;
            case EXISTS -> returned == Boolean.class;
            case DELETE -> number || returned == Void.class || returned == Boolean.class || method.isQueryForEntity();
            case FIND -> returned == Object.class || !returned.getName().startsWith("java.");
        };
        if (!fits) {
            throw new IllegalArgumentException(
                    "It cannot return " + method.getReturnedObjectType().getName());
        }
    }

    @Override
    public QueryMethod getQueryMethod() {
        return method;
    }

    @Override
    public @Nullable Object execute(@Nullable Object[] arguments) {
        ParameterAccessor accessor = new ParametersParameterAccessor(method.getParameters(), arguments);
        Predicate<?, ?> predicate = condition.apply(accessor);
        Query matches = entities.query(predicate, sort.and(accessor.getSort()));
        Limit limit = top.isLimited() || !method.getParameters().hasLimitParameter() ? top : accessor.getLimit();
        long most = limit.isLimited() ? limit.max() : Long.MAX_VALUE;
        return switch (action) {
            case COUNT -> entities.count(predicate);
            case EXISTS -> !entities.select(matches.window(0, 1)).isEmpty();
            case DELETE -> deleted(entities.delete(window(matches, accessor.getPageable(), most, 0)));
            case FIND -> project(find(matches, accessor.getPageable(), most), accessor);
        };
    }

    private @Nullable Object find(Query matches, Pageable page, long most) {
        if (method.isSliceQuery()) {
            List<T> found = entities.select(window(matches, page, most, 1));
            boolean more = page.isPaged() && found.size() > page.getPageSize();
            return new SliceImpl<>(more ? found.subList(0, page.getPageSize()) : found, page, more);
        }
        if (!method.isPageQuery() && !method.isCollectionQuery() && !method.isStreamQuery()) {
            return only(entities.select(window(matches, page, Math.min(most, 2), 0)));
        }
        List<T> found = entities.select(window(matches, page, most, 0));
        if (method.isPageQuery()) {
            return PageableExecutionUtils.getPage(
                    found, page, () -> Math.min(most, entities.count(matches.predicate())));
        }
        return method.isStreamQuery() ? found.stream() : found;
    }

    /** A page lies within the first {@code most} matches. */
    private static Query window(Query matches, Pageable page, long most, int extra) {
        long offset = page.isPaged() ? page.getOffset() : 0;
        long size = page.isPaged() ? (long) page.getPageSize() + extra : Query.UNLIMITED;
        return matches.window(offset, (int) Math.max(0, Math.min(Query.UNLIMITED, Math.min(size, most - offset))));
    }

    private @Nullable Object deleted(List<T> deleted) {
        if (method.isQueryForEntity()) {
            return method.isCollectionQuery() ? deleted : deleted.isEmpty() ? null : deleted.get(0);
        }
        Class<?> returned = ClassUtils.resolvePrimitiveIfNecessary(method.getReturnedObjectType());
        return returned == Void.class
                ? null
                : returned == Boolean.class ? (Object) !deleted.isEmpty() : (Object) (long) deleted.size();
    }

    private @Nullable T only(List<T> found) {
        if (found.size() > 1) {
            throw new IncorrectResultSizeDataAccessException(
                    method.getName() + " found more than one " + entities.type().getSimpleName(), 1);
        }
        return found.isEmpty() ? null : found.get(0);
    }

    private @Nullable Object project(@Nullable Object found, ParameterAccessor accessor) {
        ResultProcessor processor = method.getResultProcessor().withDynamicProjection(accessor);
        ReturnedType returned = processor.getReturnedType();
        return returned.isProjecting()
                ? processor.processResult(
                        found, new DtoInstantiatingConverter(returned.getReturnedType(), model, instantiators))
                : found;
    }
}
