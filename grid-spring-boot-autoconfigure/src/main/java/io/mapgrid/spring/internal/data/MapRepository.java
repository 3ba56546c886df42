package io.mapgrid.spring.internal.data;

import io.mapgrid.query.Predicate;
import io.mapgrid.query.Predicates;
import io.mapgrid.spring.data.GridRepository;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.data.domain.Example;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.Sort;
import org.springframework.data.mapping.model.EntityInstantiators;
import org.springframework.data.projection.ProjectionFactory;
import org.springframework.data.repository.query.FluentQuery.FetchableFluentQuery;
import org.springframework.data.repository.query.ListQueryByExampleExecutor;

/** The methods that every repository has, and those of query by example for one that declares them. */
final class MapRepository<T, ID> implements GridRepository<T, ID>, ListQueryByExampleExecutor<T> {

    private final Entities<T> entities;
    private final FluentSelection.Source<T> source;

    MapRepository(Entities<T> entities, EntityModel model, ProjectionFactory projections) {
        this.entities = entities;
        this.source = new FluentSelection.Source<>(entities, model, projections, new EntityInstantiators());
    }

    @Override
    public <S extends T> S save(S entity) {
        return entities.save(given(entity));
    }

    @Override
    public <S extends T> List<S> saveAll(Iterable<S> all) {
        return listOf(all).stream().map(entities::save).collect(Collectors.toCollection(ArrayList::new));
    }

    @Override
    public Optional<T> findById(ID id) {
        return Optional.ofNullable(entities.map().get(given(id))).map(entities::loaded);
    }

    @Override
    public boolean existsById(ID id) {
        return entities.map().containsKey(given(id));
    }

    @Override
    public List<T> findAll() {
        return findAll(Sort.unsorted());
    }

    @Override
    public List<T> findAll(Sort sort) {
        return entities.select(entities.query(Predicates.alwaysTrue(), given(sort)));
    }

    @Override
    public Page<T> findAll(Pageable page) {
        return new Selection<>(
                        entities,
                        entities.query(Predicates.alwaysTrue(), given(page).getSort()),
                        Selection.ALL)
                .page(page);
    }

    @Override
    public List<T> findAllById(Iterable<ID> ids) {
        Set<Object> keys = new LinkedHashSet<>(listOf(ids));
        Map<Object, T> found = entities.map().getAll(keys);
        return keys.stream()
                .map(found::get)
                .filter(Objects::nonNull)
                .map(entities::loaded)
                .collect(Collectors.toCollection(ArrayList::new));
    }

    @Override
    public long count() {
        return entities.count(Predicates.alwaysTrue());
    }

    @Override
    public void deleteById(ID id) {
        entities.deleteById(given(id));
    }

    @Override
    public void delete(T entity) {
        entities.delete(given(entity));
    }

    @Override
    public void deleteAllById(Iterable<? extends ID> ids) {
        listOf(ids).forEach(this::deleteById);
    }

    @Override
    public void deleteAll(Iterable<? extends T> all) {
        listOf(all).forEach(this::delete);
    }

    @Override
    public void deleteAll() {
        entities.deleteAll();
    }

    @Override
    public <S extends T> Optional<S> findOne(Example<S> example) {
        return matching(example).one();
    }

    @Override
    public <S extends T> List<S> findAll(Example<S> example) {
        return matching(example).all();
    }

    @Override
    public <S extends T> List<S> findAll(Example<S> example, Sort sort) {
        return matching(example).sortBy(given(sort)).all();
    }

    @Override
    public <S extends T> Page<S> findAll(Example<S> example, Pageable page) {
        return matching(example).page(given(page));
    }

    @Override
    public <S extends T> long count(Example<S> example) {
        return matching(example).count();
    }

    @Override
    public <S extends T> boolean exists(Example<S> example) {
        return matching(example).exists();
    }

    @Override
    public <S extends T, R extends @Nullable Object> R findBy(
            Example<S> example, Function<FetchableFluentQuery<S>, R> query) {
        return given(query).apply(matching(example));
    }

    private <S extends T> FetchableFluentQuery<S> matching(Example<S> example) {
        Class<S> type = given(example).getProbeType();
        Predicate<?, ?> condition = ExampleCondition.of(example, entities.type(), source.model());
        return new FluentSelection<T, S>(source, type, condition, Sort.unsorted(), Selection.ALL, type::cast);
    }

    /** Checks them all before anything is done with the first. */
    private static <E> List<E> listOf(Iterable<E> items) {
        List<E> list = new ArrayList<>();
        given(items).forEach(item -> list.add(given(item)));
        return list;
    }

    private static <E> E given(@Nullable E argument) {
        if (argument == null) {
            throw new IllegalArgumentException("A repository takes no null");
        }
        return argument;
    }
}
