package io.mapgrid.spring.data.mixed;

import org.springframework.data.repository.CrudRepository;

public interface Visits extends CrudRepository<Visit, Long> {}
