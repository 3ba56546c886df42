package io.mapgrid.spring.data.mixed;

@jakarta.persistence.Entity
public class Visit {
    @jakarta.persistence.Id
    public long id;
}
