package io.mapgrid.spring.internal.data;

import io.mapgrid.query.Predicates;
import io.mapgrid.spi.Query;
import io.mapgrid.spring.data.GridRepository;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.Sort;
import org.springframework.data.support.PageableExecutionUtils;

/** The methods that every repository has. */
final class MapRepository<T, ID> implements GridRepository<T, ID> {

    private final Entities<T> entities;

    MapRepository(Entities<T> entities) {
        this.entities = entities;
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
        Query all = entities.query(Predicates.alwaysTrue(), given(page).getSort());
        List<T> found = entities.select(page.isPaged() ? all.window(page.getOffset(), page.getPageSize()) : all);
        return PageableExecutionUtils.getPage(found, page, this::count);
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
        entities.map().delete(given(id));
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
