package io.mapgrid.spring.internal.data;

import io.mapgrid.query.Predicate;
import io.mapgrid.query.Predicates;
import io.mapgrid.spi.Query;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.data.convert.DtoInstantiatingConverter;
import org.springframework.data.domain.Limit;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.ScrollPosition;
import org.springframework.data.domain.Sort;
import org.springframework.data.mapping.model.EntityInstantiators;
import org.springframework.data.repository.query.ParameterAccessor;
import org.springframework.data.repository.query.ParametersParameterAccessor;
import org.springframework.data.repository.query.QueryMethod;
import org.springframework.data.repository.query.RepositoryQuery;
import org.springframework.data.repository.query.ResultProcessor;
import org.springframework.data.repository.query.ReturnedType;
import org.springframework.data.repository.query.parser.PartTree;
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
        if (method.isSearchQuery()) {
            throw new IllegalArgumentException("Vector search is not supported");
        }
        if (method.isScrollQuery()
                ? action != Action.FIND
                : method.getParameters().hasScrollPositionParameter()) {
            throw new IllegalArgumentException("Scrolling takes a method that finds entities and returns a Window");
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
        Selection<T> selection = new Selection<>(entities, matches, limit.isLimited() ? limit.max() : Selection.ALL);
        return switch (action) {
            case COUNT -> entities.count(predicate);
            case EXISTS -> selection.exists();
            case DELETE -> deleted(selection.delete(accessor.getPageable()));
            case FIND -> project(find(selection, accessor), accessor);
        };
    }

    private @Nullable Object find(Selection<T> selection, ParameterAccessor accessor) {
        Pageable page = accessor.getPageable();
        if (method.isScrollQuery()) {
            long size = page.isPaged() ? Math.min(selection.most(), page.getPageSize()) : selection.most();
            ScrollPosition position = Objects.requireNonNullElse(accessor.getScrollPosition(), ScrollPosition.offset());
            return new Selection<>(entities, selection.matches(), size).scroll(position);
        }
        if (method.isSliceQuery()) {
            return selection.slice(page);
        }
        if (method.isPageQuery()) {
            return selection.page(page);
        }
        if (method.isStreamQuery()) {
            return selection.list(page).stream();
        }
        return method.isCollectionQuery() ? selection.list(page) : selection.one(page, method.getName());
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

    private @Nullable Object project(@Nullable Object found, ParameterAccessor accessor) {
        ResultProcessor processor = method.getResultProcessor().withDynamicProjection(accessor);
        ReturnedType returned = processor.getReturnedType();
        return returned.isProjecting()
                ? processor.processResult(
                        found, new DtoInstantiatingConverter(returned.getReturnedType(), model, instantiators))
                : found;
    }
}
