package workers

import (
	"errors"
	"sync"
)

// Map applies work to every item, at most limit at a time, and keeps their order.
// It runs every item even if some fail, and returns all of the errors.
func Map[T, R any](items []T, limit int, work func(T) (R, error)) ([]R, error) {
	if limit < 1 {
		return nil, errors.New("workers: limit must be positive")
	}
	results := make([]R, len(items))
	errs := make([]error, len(items))
	slots := make(chan struct{}, limit)
	var wg sync.WaitGroup
	for i, item := range items {
		slots <- struct{}{}
		wg.Add(1)
		go func() {
			defer wg.Done()
			defer func() { <-slots }()
			results[i], errs[i] = work(item)
		}()
	}
	wg.Wait()
	return results, errors.Join(errs...)
}
