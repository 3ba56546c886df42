package io.mapgrid.spring.data;

import org.springframework.data.repository.ListCrudRepository;
import org.springframework.data.repository.ListPagingAndSortingRepository;
import org.springframework.data.repository.NoRepositoryBean;

/**
 * A repository whose entities are the values of a map, keyed by their {@code @Id}. If the map has a store, the
 * repository reads and writes the database through it, and its queries cover every row or are refused. While
 * the map holds every key that the store's {@code loadAllKeys} named, it is taken to hold every row.
 *
 * @param <T> the entity
 * @param <ID> the type of its id; a {@code Long}, {@code UUID} or {@code String} is generated when it is missing
 */
@NoRepositoryBean
public interface GridRepository<T, ID> extends ListCrudRepository<T, ID>, ListPagingAndSortingRepository<T, ID> {}
