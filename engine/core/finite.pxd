cpdef object finite(double number)
